// One cluster: who is in it, how they are linked, and why it alerted.

import { download, get } from "./api.js";
import { curve, shareRow } from "./charts.js";
import {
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
  pager,
  table,
  update,
} from "./dom.js";
import { network } from "./network.js";

const MEMBERS_PER_PAGE = 20;
const VALUES_SHOWN = 4;

/** @param {Episode} episode */
function episodeItem({ time, what, other, cases }) {
  const size = counted(cases, "case");
  const story = {
    absorbed: [`Absorbed cluster ${other}, with ${size}`],
    split_off: [`${size} split off as `, clusterLink(other)],
    split_from: ["Split off ", clusterLink(other), `, with ${size}`],
    alert: [`Alert raised, at ${size}`],
    resolved: [`Alert resolved, at ${size}`],
  }[what];
  return h("li", {}, h("span", { class: "muted" }, day(time)), h("span", {}, ...story));
}

/** @param {ClusterDetail} cluster */
function figures(cluster) {
  const settings = new Set(cluster.links.filter((link) => link.target_is_setting).map((link) => link.target))
    .size;
  return [
    figure("Cases", count(cluster.size), settings ? `Exposed at ${counted(settings, "setting")}.` : null),
    figure(
      `Last ${cluster.recent_days} days`,
      cluster.recent_cases ? `+${count(cluster.recent_cases)}` : "0",
      null,
    ),
    figure(
      "Links",
      count(cluster.inside_links),
      cluster.leaving_links > 0 && `And ${count(cluster.leaving_links)} to other clusters.`,
    ),
    figure("Last contact", day(cluster.active), null),
  ];
}

/** The attribute that stands out comes first. @param {ClusterDetail} cluster */
function attributesOf(cluster) {
  const names = cluster.shares.map((share) => share.attribute).sort();
  return [...new Set([...(cluster.main_value ? [cluster.main_value.attribute] : []), ...names])];
}

/** @param {ClusterDetail} cluster */
function shares(cluster) {
  if (cluster.shares.length === 0) return [empty("No attributes are known for these cases.")];
  const rows = (/** @type {string} */ name) =>
    cluster.shares
      .filter((share) => share.attribute === name)
      .slice(0, VALUES_SHOWN)
      .map(shareRow);
  return [
    h("p", { class: "muted" }, "The share in this cluster, and in grey among all cases."),
    ...attributesOf(cluster).flatMap((name) => [h("h3", {}, name), ...rows(name)]),
  ];
}

/**
 * @param {string} path `clusters/ID` or `alerts/ID`
 * @param {string | null} sought A case to point out.
 * @param {(message: string) => void} notify
 * @returns {View}
 */
export function clusterView(path, sought, notify) {
  const [title, alert, epidemic, attributes, members] = [0, 1, 2, 3, 4].map(() => h("div", {}));
  const [facts, history] = [
    h("dl", { class: "figures" }),
    h("ul", { class: "history", tabindex: "0", "aria-label": "Changes" }),
  ];
  const contacts = network(sought);
  let [id, offset] = ["", -1];
  const save = () =>
    download(`clusters/${id}/members`, `cluster-${id}.csv`).catch((error) =>
      notify(`The download failed: ${error.message}.`),
    );
  const content = h(
    "div",
    { class: "stack" },
    title,
    alert,
    h("div", { class: "card" }, facts),
    h(
      "div",
      { class: "wide-pair" },
      h("div", { class: "stack" }, contacts.element, card("Epidemic curve", null, epidemic)),
      h("div", { class: "stack" }, card("Attributes", null, attributes), card("History", null, history)),
    ),
    card("Members", button("Download CSV", save), members),
  );
  const element = h("div", {}, empty("Loading…"));

  /** @param {ClusterDetail} cluster */
  function showMembers(cluster) {
    const names = attributesOf(cluster);
    const row = (/** @type {Member} */ member) => {
      const values = new Map(Object.entries(member.attributes));
      const cells = [
        member.id,
        day(member.date),
        ...names.map((name) => values.get(name)?.join(", ") ?? "–"),
      ];
      return h(
        "tr",
        member.id === sought ? { class: "chosen" } : {},
        ...cells.map((cell) => h("td", {}, cell)),
      );
    };
    const go = (/** @type {number} */ next) => {
      offset = next;
      showMembers(cluster);
    };
    if (offset < 0 || offset >= cluster.members.length) {
      const place = Math.max(
        0,
        cluster.members.findIndex((member) => member.id === sought),
      );
      offset = place - (place % MEMBERS_PER_PAGE);
    }
    const headers = ["Case", "Date", ...names].map((name) => h("th", { scope: "col" }, name));
    const isCut = cluster.members.length < cluster.size;
    update(members, [cluster.members, offset], () => [
      table("Table of members", headers, cluster.members.slice(offset, offset + MEMBERS_PER_PAGE).map(row)),
      pager(offset, MEMBERS_PER_PAGE, cluster.members.length, go),
      isCut &&
        h(
          "p",
          { class: "muted" },
          `The earliest ${count(cluster.members.length)} are listed and drawn. The download has all.`,
        ),
    ]);
  }

  return {
    element,
    async refresh() {
      /** @type {ClusterDetail} */
      const cluster = await get(path);
      if (path !== `clusters/${cluster.id}`) {
        if (path.startsWith("clusters/"))
          notify(`Cluster ${path.slice("clusters/".length)} has merged into cluster ${cluster.id}.`);
        path = `clusters/${cluster.id}`;
        window.history.replaceState(null, "", `/${path}${location.hash}`);
      }
      id = cluster.id;
      document.title = `Cluster ${id} · outbreakd`;
      if (!content.isConnected) element.replaceChildren(content);
      const back = h("a", { href: "/", class: "muted" }, "← All clusters");
      update(title, [id, badge(cluster).textContent], () => [
        back,
        h("div", { class: "controls" }, h("h1", {}, `Cluster ${id}`), badge(cluster)),
      ]);
      alert.hidden = !cluster.alert;
      update(alert, cluster.alert, () => [
        cluster.alert && h("p", { class: "alert" }, h("strong", {}, "Alert: "), cluster.alert.explanation),
      ]);
      update(facts, [cluster.size, cluster.recent_cases, cluster.links, cluster.active], () =>
        figures(cluster),
      );
      const days = cluster.curve.map((entry) => ({ day: entry.day, count: entry.cases }));
      update(epidemic, days, () => [curve(days, "case", epidemic.clientWidth)]);
      update(attributes, cluster.shares, () => shares(cluster));
      const birth = h("li", {}, h("span", { class: "muted" }, day(cluster.born)), "First seen");
      update(history, [cluster.history, cluster.born], () => [...cluster.history.map(episodeItem), birth]);
      showMembers(cluster);
      contacts.show(cluster, attributesOf(cluster));
    },
  };
}
