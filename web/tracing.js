// The figures that tracers report, each with what it means and what it is out of.

import { columns, count, counted, decimal, empty, figure, h, percent, remark, row, table } from "./dom.js";
import { inOrder, t } from "./language.js";

const MOST_CONTEXTS = 8;
const MOST_GENERATIONS = 8;

/** @param {Proportion} all @param {Proportion | null} recent @param {number} days */
function knownContacts(all, recent, days) {
  const lately = recent
    ? ` ${t("known-contacts-lately", { period: counted(days, "days"), count: recent.count, of: recent.of, share: percent(recent.share) })}`
    : "";
  const meaning = t("known-contacts-meaning", { count: all.count, cases: counted(all.of, "cases") }) + lately;
  return figure(t("known-contacts"), percent(all.share), meaning);
}

/** @param {number[]} sizes */
function generations(sizes) {
  const all = sizes.map(count);
  const listed = inOrder(
    all.length > MOST_GENERATIONS ? [...all.slice(0, MOST_GENERATIONS - 1), "…", ...all.slice(-1)] : all,
  );
  return figure(t("generations"), count(sizes.length), t("generations-meaning", { sizes: listed }));
}

/** @param {SerialInterval} interval */
function serialInterval({ mean, median, pairs }) {
  const meaning = t("serial-interval-meaning", {
    pairs: counted(pairs, "pairs"),
    median: +median.toFixed(1),
  });
  return figure(t("serial-interval"), t("mean-days", { days: decimal(mean, 1) }), meaning);
}

/** @param {AttackRate[]} rates */
function attackRates(rates) {
  const tenths = (/** @type {number} */ share) => percent(share, 1);
  const hasNegatives = rates.some((rate) => rate.negative > 0);
  const rateRow = (/** @type {AttackRate} */ rate) =>
    row(
      rate.context ?? t("no-context"),
      ...[rate.of, rate.count, ...(hasNegatives ? [rate.negative] : [])].map(count),
      tenths(rate.share),
      t("from-to", { first: tenths(rate.low), last: tenths(rate.high) }),
    );
  const headers = columns(
    t("column-context"),
    t("column-exposed"),
    t("column-cases"),
    ...(hasNegatives ? [t("column-negative")] : []),
    t("column-rate"),
    t("column-interval"),
  );
  return h(
    "div",
    { class: "counts" },
    h("h3", {}, t("attack-rate")),
    remark(t("attack-rate-definition")),
    table(t("attack-rates"), headers, rates.slice(0, MOST_CONTEXTS).map(rateRow)),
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
  if (figures.length + tracing.attack_rates.length === 0) return [empty(t("tracing-needs"))];
  return [
    figures.length > 0 && h("dl", { class: "figures" }, ...figures),
    tracing.attack_rates.length > 0 && attackRates(tracing.attack_rates),
  ];
}
