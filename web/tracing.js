// The figures that tracers report, each with what it means and what it is out of.

import { columns, count, counted, empty, figure, h, percent, remark, row, table } from "./dom.js";

const MOST_CONTEXTS = 8;

/** @param {Proportion} all @param {Proportion | null} recent @param {number} days */
function knownContacts(all, recent, days) {
  const lately = recent
    ? ` In the last ${days} days, ${count(recent.count)} of ${count(recent.of)} (${percent(recent.share)}).`
    : "";
  const meaning = `${count(all.count)} of ${counted(all.of, "case")} were already being traced as contacts.${lately}`;
  return figure("Known contacts", percent(all.share), meaning);
}

/** @param {number[]} sizes */
function generations(sizes) {
  const listed = sizes.slice(0, 8).map(count).join(", ") + (sizes.length > 8 ? "…" : "");
  return figure(
    "Generations",
    count(sizes.length),
    `The longest known chain of infection. Cases in each generation: ${listed}.`,
  );
}

/** @param {SerialInterval} interval */
function serialInterval({ mean, median, pairs }) {
  const meaning = `The mean from a case's onset to that of someone they infected, over ${counted(pairs, "pair")}. The median is ${+median.toFixed(1)}.`;
  return figure("Serial interval", `${mean.toFixed(1)} days`, meaning);
}

/** @param {AttackRate[]} rates */
function attackRates(rates) {
  const tenths = (/** @type {number} */ share) => `${(100 * share).toFixed(1)}%`;
  const hasNegatives = rates.some((rate) => rate.negative > 0);
  const rateRow = (/** @type {AttackRate} */ rate) =>
    row(
      rate.context ?? "not stated",
      ...[rate.of, rate.count, ...(hasNegatives ? [rate.negative] : [])].map(count),
      tenths(rate.share),
      `${tenths(rate.low)} to ${tenths(rate.high)}`,
    );
  const headers = columns(
    "Context",
    "Exposed",
    "Cases",
    ...(hasNegatives ? ["Negative"] : []),
    "Rate",
    "95% interval",
  );
  return h(
    "div",
    { class: "counts" },
    h("h3", {}, "Secondary attack rate"),
    remark(
      "Of the people whom a case named, the share who are cases. That case's likely source is left out.",
    ),
    table("Secondary attack rates", headers, rates.slice(0, MOST_CONTEXTS).map(rateRow)),
  );
}

/** @param {Tracing} tracing @param {number} recentDays */
export function tracingFigures(tracing, recentDays) {
  const figures = [
    tracing.known_contacts &&
      knownContacts(tracing.known_contacts, tracing.recent_known_contacts, recentDays),
    tracing.generations.length > 0 && generations(tracing.generations),
    tracing.serial_interval && serialInterval(tracing.serial_interval),
  ].filter(Boolean);
  if (figures.length + tracing.attack_rates.length === 0)
    return [empty("These figures need contacts, or links that say who infected whom.")];
  return [
    figures.length > 0 && h("dl", { class: "figures" }, ...figures),
    tracing.attack_rates.length > 0 && attackRates(tracing.attack_rates),
  ];
}
