// One cluster: who is in it, how they are linked, and which alerts have cases in it.

import { get } from "./api.js";
import { openAlert } from "./by-hand.js";
import {
  alertLink,
  asOf,
  backLink,
  badge,
  button,
  card,
  clusterLink,
  count,
  counted,
  day,
  empty,
  figure,
  h,
  notify,
  reportLink,
  update,
  weekFigure,
} from "./dom.js";
import { memberTable } from "./members.js";
import { attributesOf, portraitCards } from "./portrait.js";
import { mayReview, seesPeople } from "./session.js";

/** @param {Episode} episode */
function episodeItem({ time, what, other, cases }) {
  const size = counted(cases, "case");
  const story = {
    absorbed: [`Absorbed cluster ${other}, with ${size}`],
    split_off: [`${size} split off as `, clusterLink(other)],
    split_from: ["Split off ", clusterLink(other), `, with ${size}`],
    alert: [alertLink(other, `Alert ${other}`), ` raised, at ${size}`],
    resolved: [alertLink(other, `Alert ${other}`), ` resolved, at ${size}`],
  }[what] ?? [what];
  return h("li", {}, h("span", { class: "muted" }, day(time)), h("span", {}, ...story));
}

/** @param {ClusterDetail} cluster */
function figures(cluster) {
  const contacts = cluster.size - cluster.cases;
  return [
    figure("Cases", count(cluster.cases), contacts > 0 && `And ${counted(contacts, "contact")}.`),
    weekFigure(cluster, cluster.recent_days),
    figure(
      "Links",
      count(cluster.inside_links),
      cluster.leaving_links > 0 && `And ${count(cluster.leaving_links)} to other clusters.`,
    ),
    figure("Last activity", day(cluster.active), null),
  ];
}

/** @param {ClusterDetail} cluster */
function heading(cluster) {
  const { id, split_from } = cluster;
  const origin = split_from
    ? [" · split off ", clusterLink(split_from), cluster.alert ? "" : ", and no new outbreak"]
    : [];
  const date = h("span", { class: "muted grow" }, ...asOf(cluster.time), ...origin);
  const report = reportLink("Report", `clusters/${id}/report`, `cluster-${id}.html`);
  const open = mayReview() && button("Open an alert on it", () => openAlert({ cluster: id }));
  return h("div", { class: "controls" }, h("h1", {}, `Cluster ${id}`), badge(cluster), date, open, report);
}

/** @param {ActiveAlert} alert */
const alertItem = ({ id, explanation }) =>
  h("p", { class: "alert" }, alertLink(id, `Alert ${id}`), `: ${explanation}`);

/**
 * @param {string} path `clusters/ID`
 * @param {string | null} sought A person to point out.
 * @returns {View}
 */
export function clusterView(path, sought) {
  const [title, alerts, facts] = [h("div", {}), h("div", { class: "stack" }), h("dl", { class: "figures" })];
  const history = h("ul", { class: "history", tabindex: "0", "aria-label": "Changes" });
  const portrait = portraitCards(sought, card("History", null, history));
  const members = memberTable(portrait.pick);
  const content = h(
    "div",
    { class: "stack" },
    h("div", {}, backLink(), title),
    alerts,
    h("div", { class: "card" }, facts),
    portrait.element,
    members.element,
  );
  const element = h("div", {}, empty("Loading…"));

  /** @param {ClusterDetail} cluster */
  function show(cluster) {
    document.title = `Cluster ${cluster.id} · outbreakd`;
    update(title, [cluster.id, cluster.time?.slice(0, 10), badge(cluster).textContent], () => [
      heading(cluster),
    ]);
    alerts.hidden = cluster.alerts.length === 0;
    update(alerts, cluster.alerts, () => cluster.alerts.map(alertItem));
    update(facts, cluster, () => figures(cluster));
    const birth = h("li", {}, h("span", { class: "muted" }, day(cluster.born)), "First seen");
    update(history, [cluster.history, cluster.born], () => [
      ...cluster.history.map(episodeItem),
      !cluster.split_from && birth,
    ]);
    const attributes = attributesOf(cluster, cluster.main_value?.attribute);
    members.element.hidden = !seesPeople();
    portrait.show(
      cluster,
      attributes,
      cluster.cases,
      (picked) => seesPeople() && members.show(cluster, attributes, picked),
    );
  }

  /** @param {ClusterDetail} cluster */
  function followMerge(cluster) {
    if (path === `clusters/${cluster.id}`) return;
    notify(`Cluster ${path.slice("clusters/".length)} has merged into cluster ${cluster.id}.`);
    path = `clusters/${cluster.id}`;
    window.history.replaceState(null, "", `/${path}${location.hash}`);
  }

  return {
    element,
    // Each look at people is a line in the audit log.
    refreshMs: 5000,
    async refresh() {
      /** @type {ClusterDetail} */
      const cluster = await get(path, portrait.query());
      if (!element.isConnected) return;
      if (!content.isConnected) element.replaceChildren(content);
      followMerge(cluster);
      show(cluster);
    },
  };
}
