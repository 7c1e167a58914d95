// The first screen: the totals, the work list, the course of the epidemic, all clusters, and the measures.

import { chosen, rememberOverview, scope } from "./address.js";
import { get, withQuery } from "./api.js";
import { byHand } from "./by-hand.js";
import { curve } from "./charts.js";
import { clusterTable } from "./cluster-table.js";
import {
  asOf,
  card,
  count,
  counted,
  empty,
  figure,
  h,
  remark,
  reportLink,
  update,
  weekFigure,
} from "./dom.js";
import { epidemicCurve } from "./epidemic-curve.js";
import { howToFeed } from "./feed.js";
import { filterControls } from "./filter.js";
import { isolate, t } from "./language.js";
import { measures } from "./measures.js";
import { me, seesPeople } from "./session.js";
import { tracingFigures } from "./tracing.js";
import { workList } from "./work-list.js";

/** @param {Totals} totals */
function headlineFigures(totals) {
  const unlinked = totals.unlinked_cases > 0 ? ` ${counted(totals.unlinked_cases, "of-them-unlinked")}` : "";
  return h(
    "dl",
    { class: "figures card" },
    figure(t("column-cases"), count(totals.cases), t("in-the-window") + unlinked),
    weekFigure(totals, totals.recent_days),
    totals.contacts > 0 && figure(t("column-contacts"), count(totals.contacts), t("contacts-meaning")),
  );
}

/** @param {HTMLElement} births @param {Timeline} timeline */
function drawBirths(births, { days, time }) {
  const counts = days.map((entry) => ({ day: entry.day, count: entry.clusters - entry.split_off }));
  const [splitOff, today] = [d3.sum(days, (entry) => entry.split_off), time?.slice(0, 10) ?? null];
  update(births, [days, today], () => [
    curve(counts, "clusters", births.clientWidth, today, today),
    days.length > 0 &&
      remark(
        t("births-meaning"),
        splitOff > 0 && ` ${t("births-left-out", { clusters: counted(splitOff, "clusters") })}`,
      ),
  ]);
}

const links = () => [
  seesPeople() && h("a", { class: "button", href: withQuery("/people", scope()) }, t("whom-to-phone")),
  reportLink(t("report-of-the-day"), withQuery("report", scope()), "report.html"),
  reportLink(t("full-report"), withQuery("report", { ...scope(), full: "true" }), "report.html"),
];

/** @returns {View} */
export function overview() {
  document.title = `${t("work-list")} · outbreakd`;
  const [filter, alerts, clusters, wholeMeasures] = [
    filterControls(),
    workList(),
    clusterTable(),
    measures(),
  ];
  const [epidemic, decisions] = [epidemicCurve(), byHand(() => chosen("shard"))];
  const [headlines, births, tracing] = [0, 1, 2].map(() => h("div", {}, empty(t("loading"))));
  const [date, buttons] = [h("span", { class: "muted grow" }), h("span", { class: "controls" })];

  return {
    refreshMs: 3000,
    element: h(
      "div",
      { class: "stack" },
      h("div", { class: "controls" }, h("h1", {}, t("work-list")), date, filter.element, buttons),
      headlines,
      alerts.element,
      h("div", { class: "pair" }, epidemic.element, card(t("new-clusters"), null, births)),
      card(t("tracing"), null, tracing),
      clusters.element,
      decisions.element,
      wholeMeasures.element,
    ),
    async refresh() {
      await filter.refresh();
      if (!date.isConnected) return;
      rememberOverview();
      await alerts.refresh();
      /** @type {[Totals, Timeline, Tracing, void, void, void]} */
      const [totals, timeline, figures] = await Promise.all([
        get("totals", scope()),
        get("timeline", { ...scope(), ...epidemic.query() }),
        get("tracing", scope()),
        clusters.refresh(),
        decisions.refresh(),
        wholeMeasures.refresh(),
      ]);
      const only =
        chosen("equals") && `, ${t("only-for", { attribute: chosen("attribute"), value: chosen("equals") })}`;
      update(date, [timeline.time, only], () => [
        me.disease && `${isolate(me.disease)}, `,
        ...asOf(timeline.time),
        only,
      ]);
      update(buttons, scope(), links);
      const isEmpty = me.is_live && !only && !totals.last_record && totals.cases + totals.contacts === 0;
      update(headlines, totals, () => [
        isEmpty ? howToFeed() : headlineFigures(totals),
        me.area && remark(t("area-explained")),
      ]);
      epidemic.show(timeline.days, timeline);
      drawBirths(births, timeline);
      update(tracing, figures, () => tracingFigures(figures, totals.recent_days));
    },
  };
}
