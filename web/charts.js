// Counts over time, and shares beside the background's.

import { count, counted, dateFormat, empty, h, percent } from "./dom.js";
import { isolate, t } from "./language.js";
import { me } from "./session.js";

const HEIGHT = 160;
const MARGIN = { top: 8, right: 18, bottom: 22, left: 42 };
/** In pixels. The widest dates, in Arabic and Portuguese, take about 65. */
const DATE_WIDTH = 80;
const DAY_MS = 86_400_000;
const LEAST_DAYS = 10;
const MOST_SILENT_DAYS = 60;

/** A live feed that has gone quiet shows its empty days, unless its data is plainly from another time. @param {Instant} time */
function today(time) {
  const eventTime = new Date(time ?? 0);
  const silentDays = (Date.now() - +eventTime) / DAY_MS;
  return d3.utcDay.floor(
    me.is_live && silentDays > 0 && silentDays < MOST_SILENT_DAYS ? new Date() : eventTime,
  );
}

/** Whole days, with room between them for a date in any language. @param {d3.ScaleTime<number, number>} x */
export function daysToLabel(x) {
  const [left, right] = x.range();
  /** @type {Date[]} */
  const days = [];
  for (const tick of x.ticks(Math.max(2, (right - left) / DATE_WIDTH))) {
    const hasRoom = days.length === 0 || x(tick) - x(days[days.length - 1]) >= DATE_WIDTH;
    if (hasRoom && +d3.utcDay.floor(tick) === +tick) days.push(tick);
  }
  return days;
}

/**
 * @param {{day: string, count: number}[]} days @param {"cases" | "clusters"} noun @param {number} width
 * @param {Instant} time Event time. @param {Instant} incompleteFrom
 */
export function curve(days, noun, width, time, incompleteFrom) {
  const [first, latest] = d3.extent(days, (entry) => new Date(entry.day));
  if (!first || !latest) return empty(t("no-dates-to-show"));
  const last = new Date(Math.min(Math.max(+latest, +today(time)), +latest + MOST_SILENT_DAYS * DAY_MS));
  const span = (+last - +first) / DAY_MS + 1;
  // Bars stay at least two pixels wide.
  const steps = /** @type {const} */ ([
    ["day", 1, d3.utcDay],
    ["week", 7, d3.utcMonday],
    ["month", 31, d3.utcMonth],
  ]);
  const [unit, , interval] = steps.find(([, length]) => span / length < width / 3) ?? [
    "year",
    366,
    d3.utcYear,
  ];
  const bins = d3.rollups(
    days,
    (part) => d3.sum(part, (entry) => entry.count),
    (entry) => interval.floor(new Date(entry.day)),
  );
  const end = interval.offset(interval.floor(last));
  const start = new Date(Math.min(+interval.floor(first), +end - LEAST_DAYS * DAY_MS));
  const peak = d3.max(bins, (bin) => bin[1]) || 1;
  const x = d3.scaleUtc([start, end], [MARGIN.left, width - MARGIN.right]);
  const y = d3.scaleLinear([0, peak], [HEIGHT - MARGIN.bottom, MARGIN.top]).nice(4);
  const date = d3.utcFormat("%Y-%m-%d");
  const label = t(`chart-of-${noun}`, {
    unit: t(`unit-${unit}`),
    first: date(first),
    last: date(last),
    most: peak,
  });
  const svg = d3.create("svg").attr("class", "chart").attr("viewBox", [0, 0, width, HEIGHT]);
  svg.attr("role", "img").attr("aria-label", label);
  const incomplete = incompleteFrom ? interval.floor(new Date(incompleteFrom)) : end;
  if (incomplete < end) {
    const left = Math.max(x(incomplete), MARGIN.left);
    const wash = svg.append("rect").attr("class", "wash").attr("x", left).attr("y", MARGIN.top);
    wash.attr("width", x(end) - left).attr("height", y(0) - MARGIN.top);
  }
  const counts = d3.axisLeft(y).tickValues(y.ticks(4).filter(Number.isInteger)).tickFormat(d3.format("~s"));
  svg
    .append("g")
    .attr("transform", `translate(${MARGIN.left},0)`)
    .call(counts.tickSize(MARGIN.left + MARGIN.right - width));
  const format = dateFormat(
    span > 300 ? { month: "short", year: "numeric" } : { day: "numeric", month: "short" },
  );
  const dates = d3
    .axisBottom(x)
    .tickValues(daysToLabel(x))
    .tickFormat((tick) => format(tick));
  svg
    .append("g")
    .attr("transform", `translate(0,${HEIGHT - MARGIN.bottom})`)
    .call(dates);
  svg
    .append("g")
    .selectAll("rect")
    .data(bins)
    .join("rect")
    .classed("incomplete", ([bin]) => bin >= incomplete)
    .attr("x", ([bin]) => x(bin))
    .attr("width", ([bin]) => (x(interval.offset(bin)) - x(bin)) * 0.85)
    .attr("y", ([, total]) => y(total))
    .attr("height", ([, total]) => y(0) - y(total))
    .append("title")
    .text(([bin, total]) =>
      t(bin >= incomplete ? "labelled-so-far" : "labelled", { label: date(bin), text: counted(total, noun) }),
    );
  return h(
    "div",
    {},
    svg.node(),
    unit !== "day" && h("p", { class: "muted" }, t("each-bar", { unit: t(`unit-${unit}`) })),
  );
}

/** @param {Share} share */
export function shareRow({ value, cases, share, expected_share }) {
  const bars = [share, expected_share].map((part) => {
    const bar = h("span", {});
    bar.style.width = `${part * 100}%`;
    return bar;
  });
  return h(
    "div",
    { class: "share" },
    h("span", {}, isolate(value), h("span", { class: "muted" }, ` (${count(cases)})`)),
    h("span", { class: "bars" }, ...bars),
    h("strong", { class: "number" }, percent(share)),
    h("span", { class: "number muted" }, percent(expected_share)),
  );
}
