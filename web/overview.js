// The first screen: the work list, the course of the epidemic, all clusters, and the measures.

import { askForRefresh, chosen, rememberOverview, scope } from "./address.js";
import { get, withQuery } from "./api.js";
import { curve } from "./charts.js";
import { clusterTable } from "./cluster-table.js";
import { asOf, card, count, counted, empty, figure, h, offer, remark, reportLink, update } from "./dom.js";
import { filterControls } from "./filter.js";
import { seesPeople } from "./session.js";
import { tracingFigures } from "./tracing.js";
import { workList } from "./work-list.js";

/** @param {Summary} summary @param {string} attribute Empty for the mean over all. */
function figures(summary, attribute) {
  const { hd, phd } = summary.attributes[attribute] ?? { hd: summary.hd, phd: summary.mawphd };
  const measure = (/** @type {number | null} */ value) => value?.toFixed(2).replace("-", "−") ?? "–";
  const joins = `${counted(summary.links, "link")}${summary.exposures ? ` and ${counted(summary.exposures, "exposure")}` : ""}`;
  return [
    figure(
      "Clusters",
      count(summary.clusters),
      `Of ${counted(summary.people, "person")}, ${count(summary.cases)} of them cases, joined by ${joins}.`,
    ),
    figure(
      "Modularity",
      measure(summary.modularity),
      "Near 1, links stay within clusters. Near 0, the clusters are no better than chance.",
    ),
    figure("Hd", measure(hd), "Homogeneity: the chance that two cases of a cluster are alike."),
    figure(
      "PHd",
      measure(phd),
      "Penalized homogeneity: Hd less a penalty for spreading a value over clusters. Negative among many small ones; read Hd then.",
    ),
  ];
}

/** @returns {Part} */
function measures() {
  const attribute = h("select", { "aria-label": "Attribute for Hd and PHd" });
  const [list, footnote] = [h("dl", { class: "figures" }), remark()];
  const refresh = async () => {
    const { shard, equals } = scope();
    /** @type {Summary} */
    const summary = await get("summary", { shard });
    const names = Object.keys(summary.attributes).map((name) => [name, name]);
    offer(attribute, [["", "all attributes"], ...names], attribute.value);
    attribute.hidden = names.length === 0;
    update(list, [summary, attribute.value], () => figures(summary, attribute.value));
    update(footnote, [shard, equals], () => [
      equals && "These describe the whole network, whatever the filter. ",
      seesPeople() && h("a", { href: withQuery("/network", { shard }) }, "Draw the whole network"),
    ]);
  };
  attribute.addEventListener("change", askForRefresh);
  return { element: card("Measures", attribute, list, footnote), refresh };
}

/** @param {HTMLElement} cases @param {HTMLElement} births @param {Timeline} timeline */
function drawCurves(cases, births, { days, time }) {
  const newCases = days.map((entry) => ({ day: entry.day, count: entry.cases }));
  const newClusters = days.map((entry) => ({ day: entry.day, count: entry.clusters - entry.split_off }));
  const splitOff = d3.sum(days, (entry) => entry.split_off);
  update(cases, [days, time], () => [curve(newCases, "case", cases.clientWidth, time)]);
  update(births, [days, time], () => [
    curve(newClusters, "cluster", births.clientWidth, time),
    splitOff > 0 && remark(`Not counted: ${counted(splitOff, "cluster")} that split off an older one.`),
  ]);
}

/** @returns {View} */
export function overview() {
  document.title = "Work list · outbreakd";
  const [filter, alerts, clusters, wholeMeasures] = [
    filterControls(),
    workList(),
    clusterTable(),
    measures(),
  ];
  const [cases, births, tracing] = [0, 1, 2].map(() => h("div", {}, empty("Loading…")));
  const [date, report] = [h("span", { class: "muted grow" }), h("span", {})];

  return {
    refreshMs: 3000,
    element: h(
      "div",
      { class: "stack" },
      h("div", { class: "controls" }, h("h1", {}, "Work list"), date, filter.element, report),
      alerts.element,
      h("div", { class: "pair" }, card("New cases", null, cases), card("New clusters", null, births)),
      card("Tracing", null, tracing),
      clusters.element,
      wholeMeasures.element,
    ),
    async refresh() {
      await filter.refresh();
      if (!date.isConnected) return;
      rememberOverview();
      await alerts.refresh();
      /** @type {[Timeline, Tracing, number, void]} */
      const [timeline, figures, recentDays] = await Promise.all([
        get("timeline", scope()),
        get("tracing", scope()),
        clusters.refresh(),
        wholeMeasures.refresh(),
      ]);
      const only = chosen("equals") && `, only for ${chosen("attribute")} ${chosen("equals")}`;
      update(date, [timeline.time, only], () => [...asOf(timeline.time), only]);
      update(report, scope(), () => [
        reportLink("Report of the day", withQuery("report", scope()), "report.html"),
      ]);
      drawCurves(cases, births, timeline);
      update(tracing, figures, () => tracingFigures(figures, recentDays));
    },
  };
}
