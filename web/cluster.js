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
import { rich, t } from "./language.js";
import { memberTable } from "./members.js";
import { attributesOf, portraitCards } from "./portrait.js";
import { mayReview, seesPeople } from "./session.js";

/** @param {Episode} episode */
function episodeItem({ time, what, other, cases }) {
  const link = ["alert", "resolved"].includes(what) ? alertLink(other) : clusterLink(other);
  const story = rich(`episode-${what}`, { id: other, link, cases: counted(cases, "cases") });
  return h("li", {}, h("span", { class: "muted" }, day(time)), h("span", {}, ...story));
}

/** @param {ClusterDetail} cluster */
function figures(cluster) {
  const contacts = cluster.size - cluster.cases;
  return [
    figure(
      t("column-cases"),
      count(cluster.cases),
      contacts > 0 && t("and-contacts", { contacts: counted(contacts, "contacts") }),
    ),
    weekFigure(cluster, cluster.recent_days),
    figure(
      t("column-links"),
      count(cluster.inside_links),
      cluster.leaving_links > 0 && counted(cluster.leaving_links, "and-leaving-links"),
    ),
    figure(t("last-activity"), day(cluster.active), null),
  ];
}

/** @param {ClusterDetail} cluster */
function heading(cluster) {
  const { id, split_from } = cluster;
  const origin = split_from
    ? [
        " · ",
        ...rich(cluster.alert ? "split-off" : "split-off-and-no-outbreak", { from: clusterLink(split_from) }),
      ]
    : [];
  const date = h("span", { class: "muted grow" }, ...asOf(cluster.time), ...origin);
  const report = reportLink(t("report"), `clusters/${id}/report`, `cluster-${id}.html`);
  const open = mayReview() && button(t("open-on-cluster"), () => openAlert({ cluster: id }));
  return h(
    "div",
    { class: "controls" },
    h("h1", {}, t("cluster-title", { id })),
    badge(cluster),
    date,
    open,
    report,
  );
}

/** @param {ActiveAlert} alert */
const alertItem = ({ id, explanation }) => h("p", { class: "alert" }, alertLink(id), `: ${explanation}`);

/**
 * @param {string} path `clusters/ID`
 * @param {string | null} sought A person to point out.
 * @returns {View}
 */
export function clusterView(path, sought) {
  const [title, alerts, facts] = [h("div", {}), h("div", { class: "stack" }), h("dl", { class: "figures" })];
  const history = h("ul", { class: "history", tabindex: "0", "aria-label": t("changes") });
  const portrait = portraitCards(sought, card(t("history"), null, history));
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
  const element = h("div", {}, empty(t("loading")));

  /** @param {ClusterDetail} cluster */
  function show(cluster) {
    document.title = `${t("cluster-title", { id: cluster.id })} · outbreakd`;
    update(title, [cluster.id, cluster.time?.slice(0, 10), badge(cluster).textContent], () => [
      heading(cluster),
    ]);
    alerts.hidden = cluster.alerts.length === 0;
    update(alerts, cluster.alerts, () => cluster.alerts.map(alertItem));
    update(facts, cluster, () => figures(cluster));
    const birth = h("li", {}, h("span", { class: "muted" }, day(cluster.born)), t("first-seen"));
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
    notify(t("cluster-has-merged", { id: path.slice("clusters/".length), heir: cluster.id }));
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
