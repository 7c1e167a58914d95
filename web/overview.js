// The first screen: alerts, the course of the epidemic, the measures, and all clusters.

import { ApiError, get } from "./api.js";
import { curve } from "./charts.js";
import { clusterTable } from "./cluster-table.js";
import { card, clusterLink, count, counted, day, empty, figure, h, pager, update } from "./dom.js";

const ALERTS_SHOWN = 6;

/** @param {Cluster} cluster */
function alertItem({ id, size, alert }) {
  return (
    alert &&
    h(
      "li",
      { class: "alert" },
      clusterLink(id, `Cluster ${id} · ${alert.attribute}: ${alert.value}`),
      h("p", {}, alert.explanation),
      h(
        "p",
        { class: "muted" },
        `${counted(size, "case")}`,
        alert.raised && " · raised ",
        alert.raised && day(alert.raised),
      ),
    )
  );
}

/** @param {Summary} summary @param {string} attribute Empty for the mean over all. */
function figures(summary, attribute) {
  const { hd, phd } = summary.attributes[attribute] ?? { hd: summary.hd, phd: summary.mawphd };
  const measure = (/** @type {number | null} */ value) => value?.toFixed(2).replace("-", "−") ?? "–";
  const joins = `${counted(summary.links, "link")}${summary.exposures ? ` and ${counted(summary.exposures, "exposure")}` : ""}`;
  return [
    figure("Clusters", count(summary.clusters), `Of ${counted(summary.cases, "case")}, joined by ${joins}.`),
    figure(
      "Modularity",
      measure(summary.modularity),
      "Near 1, links stay within clusters. Near 0, the clusters are no better than chance.",
    ),
    figure("Hd", measure(hd), "Homogeneity: the chance that two cases of a cluster are alike."),
    figure(
      "PHd",
      measure(phd),
      "Hd less a penalty for spreading a value over clusters. Negative among many small ones; read Hd then.",
    ),
  ];
}

/** Keeps the choice, if it is still on offer. @param {HTMLSelectElement} select @param {string[][]} options */
function offer(select, options) {
  const chosen = select.value;
  update(select, options, () => options.map(([value, label]) => h("option", { value }, label)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
  select.hidden = options.length < 2;
}

/** @param {() => void} refreshNow @returns {View} */
export function overview(refreshNow) {
  document.title = "outbreakd";
  const [shard, attribute] = ["Shard", "Attribute for Hd and PHd"].map((label) =>
    h("select", { "aria-label": label, hidden: "" }),
  );
  for (const select of [shard, attribute]) select.addEventListener("change", refreshNow);
  const [alerts, cases, births] = [0, 1, 2].map(() => h("div", {}, empty("Loading…")));
  const [asOf, alertCount] = [0, 1].map(() => h("span", { class: "muted" }));
  const measures = h("dl", { class: "figures" });
  const clusters = clusterTable(() => Number(shard.value), refreshNow);
  let alertOffset = 0;

  /** @param {ClusterPage} page */
  function drawAlerts(page) {
    if (page.total === 0)
      return [empty("No active alerts. One appears here when a cluster's cases are surprisingly alike.")];
    const go = (/** @type {number} */ offset) => {
      alertOffset = offset;
      refreshNow();
    };
    return [
      h("ul", { class: "alerts" }, ...page.clusters.map(alertItem)),
      pager(page.offset, ALERTS_SHOWN, page.total, go),
    ];
  }

  return {
    element: h(
      "div",
      { class: "stack" },
      h("div", { class: "controls" }, h("h1", {}, "Overview"), shard, asOf),
      card("Active alerts", alertCount, alerts),
      h("div", { class: "pair" }, card("New cases", null, cases), card("New clusters", null, births)),
      card("Measures", attribute, measures),
      clusters.element,
    ),
    async refresh() {
      /** @type {{count: number, owned: number[]}} */
      const shards = await get("shards");
      if (shards.owned.length === 0)
        throw new ApiError(503, "this process is a standby, or is still restoring");
      offer(
        shard,
        shards.owned.map((index) => [String(index), `shard ${index}`]),
      );
      shard.hidden = shards.count < 2;
      const which = { shard: shard.value };
      const alerting = {
        ...which,
        status: "alerting",
        sort: "raised",
        limit: ALERTS_SHOWN,
        offset: alertOffset,
      };
      /** @type {[Summary, Timeline, ClusterPage, unknown]} */
      const [summary, timeline, active] = await Promise.all([
        get("summary", which),
        get("timeline", which),
        get("clusters", alerting),
        clusters.refresh(),
      ]);
      if (alertOffset >= active.total) alertOffset = 0;
      update(asOf, timeline.time, () => (timeline.time ? ["as of ", day(timeline.time)] : []));
      alertCount.textContent = active.total ? `${count(active.total)}, newest first` : "";
      update(alerts, active, () => drawAlerts(active));
      const daily = (/** @type {"cases" | "clusters"} */ what) =>
        timeline.days.map((entry) => ({ day: entry.day, count: entry[what] }));
      update(cases, timeline.days, () => [curve(daily("cases"), "case", cases.clientWidth)]);
      update(births, timeline.days, () => [curve(daily("clusters"), "cluster", births.clientWidth)]);
      offer(attribute, [
        ["", "all attributes"],
        ...Object.keys(summary.attributes).map((name) => [name, name]),
      ]);
      update(measures, [summary, attribute.value], () => figures(summary, attribute.value));
    },
  };
}
