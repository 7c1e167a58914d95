// The table of clusters: sorted, filtered and paged by the daemon.

import { choose, chosen, chosenOffset, scope } from "./address.js";
import { get } from "./api.js";
import {
  badge,
  button,
  card,
  clusterLink,
  count,
  counted,
  day,
  empty,
  h,
  pager,
  percent,
  table,
  update,
} from "./dom.js";
import { t } from "./language.js";

const PAGE_SIZE = 15;

/** @param {Share} share */
const standsOut = ({ share, expected_share }) => share >= 0.5 || share >= 2 * expected_share;

/** @param {ClusterBrief} cluster */
function row(cluster) {
  const main = cluster.main_value && standsOut(cluster.main_value) ? cluster.main_value : null;
  const against =
    main &&
    h(
      "span",
      { class: "muted" },
      ` · ${t("of-known", { count: main.cases, known: main.known, overall: percent(main.expected_share) })}`,
    );
  return h(
    "tr",
    {},
    h("td", {}, clusterLink(cluster.id, cluster.id)),
    h("td", {}, badge(cluster)),
    h("td", { class: "number" }, count(cluster.cases)),
    h("td", { class: "number" }, count(cluster.size - cluster.cases)),
    h("td", { class: "number" }, count(cluster.recent_cases)),
    h("td", { class: "number" }, count(cluster.previous_cases)),
    h("td", {}, main ? t("labelled", { label: main.attribute, text: main.value }) : "–", against),
    h(
      "td",
      {},
      day(cluster.born),
      cluster.split_from &&
        h("span", { class: "muted" }, ` · ${t("split-off", { from: cluster.split_from })}`),
    ),
    h("td", {}, day(cluster.active)),
  );
}

const ordering = () => ({ sort: chosen("sort", "cases"), order: chosen("order", "desc") });

/** @returns {Part} */
export function clusterTable() {
  const change = (/** @type {Query} */ changes) => choose({ clusters_from: 0, ...changes });
  const statuses = ["alerting", "growing", "open", "closed"].map((status) =>
    h("option", { value: status }, t(`trend-${status}`)),
  );
  const status = h(
    "select",
    { "aria-label": t("column-status") },
    h("option", { value: "" }, t("all-clusters")),
    ...statuses,
  );
  status.addEventListener("change", () => change({ status: status.value }));
  const body = h("div", {}, empty(t("loading")));

  /** @param {string} label @param {string} [sort] @param {string} [kind] */
  function header(label, sort, kind = "") {
    if (!sort) return h("th", { scope: "col", class: kind }, label);
    const query = ordering();
    const direction = query.sort !== sort ? "none" : query.order === "desc" ? "descending" : "ascending";
    const toggle = button(label, () => change({ sort, order: direction === "descending" ? "asc" : "desc" }));
    return h("th", { scope: "col", class: kind, "aria-sort": direction }, toggle);
  }

  /** @param {ClusterPage} page */
  function draw(page) {
    if (page.total === 0)
      return [empty(t(status.value || chosen("equals") ? "no-cluster-fits" : "no-clusters-yet"))];
    const headers = [
      header(t("column-cluster"), "id"),
      header(t("column-status")),
      header(t("column-cases"), "cases", "number"),
      header(t("column-contacts"), "", "number"),
      header(t("last-period", { period: counted(page.recent_days, "days") }), "recent", "number"),
      header(t("period-before", { days: page.recent_days }), "", "number"),
      header(t("main-attribute")),
      header(t("first-seen"), "born"),
      header(t("last-activity"), "active"),
    ];
    const go = (/** @type {number} */ offset) => change({ clusters_from: offset });
    return [
      table(t("table-of-clusters"), headers, page.clusters.map(row)),
      pager(page.offset, PAGE_SIZE, page.total, go),
    ];
  }

  return {
    element: card(t("column-clusters"), status, body),
    async refresh() {
      status.value = chosen("status");
      const paging = { offset: chosenOffset("clusters_from"), limit: PAGE_SIZE };
      const query = { ...scope(), ...ordering(), ...paging, status: status.value };
      /** @type {ClusterPage} */
      const page = await get("clusters", query);
      update(body, [page, query], () => draw(page));
    },
  };
}
