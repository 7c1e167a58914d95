// How good the clusters are, with each measure of homogeneity beside what chance would give.

import { askForRefresh, scope } from "./address.js";
import { get, withQuery } from "./api.js";
import { card, count, counted, figure, h, offer, remark, update } from "./dom.js";
import { seesPeople } from "./session.js";

const measure = (/** @type {number | null} */ value) => value?.toFixed(2).replace("-", "−") ?? "–";

/** @param {string} name @param {string} meaning @param {(number | null)[]} values Of all clusters and of the large, each with its shuffled one. */
function besideChance(name, meaning, [all, allShuffled, large, largeShuffled]) {
  const ofLarge =
    large === null
      ? ""
      : ` In clusters of five or more cases, ${measure(large)} beside ${measure(largeShuffled)}.`;
  return figure(
    name,
    measure(all),
    `${meaning} Shuffled values would give ${measure(allShuffled)}.${ofLarge}`,
  );
}

/** @param {Summary} summary @param {string} attribute Empty for the mean over all. */
function figures(summary, attribute) {
  const own = summary.attributes[attribute] ?? { ...summary, phd: summary.mawphd };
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
    besideChance("Hd", "The chance that two cases of a cluster are alike.", [
      own.hd,
      own.hd_shuffled,
      own.large_hd,
      own.large_hd_shuffled,
    ]),
    besideChance("PHd", "Hd less a penalty for spreading a value over clusters.", [
      own.phd,
      own.phd_shuffled,
      own.large_phd,
      own.large_phd_shuffled,
    ]),
  ];
}

/** @returns {Part} */
export function measures() {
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
