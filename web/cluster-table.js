// The table of clusters: sorted, filtered and paged by the daemon.

import { get } from "./api.js";
import {
  badge,
  button,
  card,
  clusterLink,
  count,
  day,
  empty,
  h,
  pager,
  percent,
  table,
  update,
} from "./dom.js";

const PAGE_SIZE = 15;

/** @param {Share} share */
const standsOut = ({ share, expected_share }) => share >= 0.5 || share >= 2 * expected_share;

/** @param {Cluster} cluster */
function row(cluster) {
  const main = cluster.main_value && standsOut(cluster.main_value) ? cluster.main_value : null;
  const against =
    main &&
    h("span", { class: "muted" }, ` · ${percent(main.share)} here, ${percent(main.expected_share)} overall`);
  return h(
    "tr",
    {},
    h("td", {}, clusterLink(cluster.id, cluster.id)),
    h("td", {}, badge(cluster)),
    h("td", { class: "number" }, count(cluster.size)),
    h("td", { class: "number" }, cluster.recent_cases ? `+${count(cluster.recent_cases)}` : "–"),
    h("td", {}, main ? `${main.attribute}: ${main.value}` : "–", against),
    h("td", {}, day(cluster.born)),
    h("td", {}, day(cluster.active)),
  );
}

/** @param {() => number} shard @param {() => void} onChange @returns {View} */
export function clusterTable(shard, onChange) {
  const query = { status: "", value: "", sort: "size", order: "desc", offset: 0, limit: PAGE_SIZE };
  /** @param {Partial<typeof query>} changes */
  const change = (changes) => {
    Object.assign(query, { offset: 0 }, changes);
    onChange();
  };
  const statuses = ["alerting", "growing", "open", "closed"].map((status) => h("option", {}, status));
  const status = h(
    "select",
    { "aria-label": "Status" },
    h("option", { value: "" }, "all clusters"),
    ...statuses,
  );
  status.addEventListener("change", () => change({ status: status.value }));
  const value = h("input", {
    type: "search",
    placeholder: "Filter by a value",
    "aria-label": "Filter by a value",
  });
  value.addEventListener("input", () => change({ value: value.value }));
  const body = h("div", {}, empty("Loading…"));

  /** @param {string} label @param {string} [sort] @param {string} [kind] */
  function header(label, sort, kind = "") {
    if (!sort) return h("th", { scope: "col" }, label);
    const direction = query.sort !== sort ? "none" : query.order === "desc" ? "descending" : "ascending";
    const toggle = button(label, () => change({ sort, order: direction === "descending" ? "asc" : "desc" }));
    return h("th", { scope: "col", class: kind, "aria-sort": direction }, toggle);
  }

  /** @param {ClusterPage} page */
  function draw(page) {
    if (page.total === 0)
      return [empty(query.status || query.value ? "No cluster fits these filters." : "No clusters yet.")];
    const headers = [
      header("Cluster", "id"),
      header("Status"),
      header("Cases", "size", "number"),
      header(`Last ${page.recent_days} days`, "recent", "number"),
      header("Main attribute"),
      header("First seen", "born"),
      header("Last contact", "active"),
    ];
    const go = (/** @type {number} */ offset) => change({ offset });
    return [
      table("Table of clusters", headers, page.clusters.map(row)),
      pager(page.offset, PAGE_SIZE, page.total, go),
    ];
  }

  return {
    element: card("Clusters", h("div", { class: "controls" }, status, value), body),
    async refresh() {
      /** @type {ClusterPage} */
      const page = await get("clusters", { ...query, shard: shard() });
      update(body, [page, query], () => draw(page));
    },
  };
}
