// How good the clusters are, with each measure of homogeneity beside what chance would give.

import { askForRefresh, scope } from "./address.js";
import { get, withQuery } from "./api.js";
import { card, count, counted, decimal, figure, h, offer, remark, update } from "./dom.js";
import { locale, t } from "./language.js";
import { seesPeople } from "./session.js";

const measure = (/** @type {number | null} */ value) =>
  value === null ? "–" : decimal(value, 2).replace("-", "−");

/** @param {string} name @param {string} meaning @param {(number | null)[]} values Of all clusters and of the large, each with its shuffled one. */
function besideChance(name, meaning, [all, allShuffled, large, largeShuffled]) {
  const ofLarge =
    large === null
      ? ""
      : ` ${t("in-large-clusters", { own: measure(large), shuffled: measure(largeShuffled) })}`;
  return figure(
    name,
    measure(all),
    `${meaning} ${t("shuffled-would-give", { shuffled: measure(allShuffled) })}${ofLarge}`,
  );
}

/** @param {Summary} summary @param {string} attribute Empty for the mean over all. */
function figures(summary, attribute) {
  const own = summary.attributes[attribute] ?? { ...summary, phd: summary.mawphd };
  const joins = [
    counted(summary.links, "links"),
    ...(summary.exposures ? [counted(summary.exposures, "exposures")] : []),
  ];
  return [
    figure(
      t("column-clusters"),
      count(summary.clusters),
      t("clusters-meaning", {
        people: counted(summary.people, "people"),
        count: summary.cases,
        joins: new Intl.ListFormat(locale).format(joins),
      }),
    ),
    figure(t("modularity"), measure(summary.modularity), t("modularity-meaning")),
    besideChance("Hd", t("hd-meaning"), [own.hd, own.hd_shuffled, own.large_hd, own.large_hd_shuffled]),
    besideChance("PHd", t("phd-meaning"), [own.phd, own.phd_shuffled, own.large_phd, own.large_phd_shuffled]),
  ];
}

/** @returns {Part} */
export function measures() {
  const attribute = h("select", { "aria-label": t("attribute-for-measures") });
  const [list, footnote] = [h("dl", { class: "figures" }), remark()];
  const refresh = async () => {
    const { shard, equals } = scope();
    /** @type {Summary} */
    const summary = await get("summary", { shard });
    const names = Object.keys(summary.attributes).map((name) => [name, name]);
    offer(attribute, [["", t("all-attributes")], ...names], attribute.value);
    attribute.hidden = names.length === 0;
    update(list, [summary, attribute.value], () => figures(summary, attribute.value));
    update(footnote, [shard, equals], () => [
      equals && `${t("measures-unfiltered")} `,
      seesPeople() && h("a", { href: withQuery("/network", { shard }) }, t("draw-whole-network")),
    ]);
  };
  attribute.addEventListener("change", askForRefresh);
  return { element: card(t("measures"), attribute, list, footnote), refresh };
}
