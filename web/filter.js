// The one filter of the work list and the lists to phone from: a shard, and an attribute's exact value.

import { choose, chosen } from "./address.js";
import { ApiError, get } from "./api.js";
import { count, h, offer } from "./dom.js";
import { isolate, locale, t } from "./language.js";

const FIRST_PAGES = { alerts_from: 0, clusters_from: 0 };

/** It shows only if there are several. @returns {Part} */
export function shardChoice() {
  const shard = h("select", { "aria-label": t("shard"), hidden: "" });
  shard.addEventListener("change", () => choose({ shard: shard.value, ...FIRST_PAGES }));

  async function offerShards() {
    /** @type {Shards} */
    const { count, shown } = await get("shards");
    if (shown.length === 0) throw new ApiError(503, t("standby-or-restoring"));
    offer(
      shard,
      shown.map((index) => [String(index), t("shard-named", { index })]),
      chosen("shard", "0"),
    );
    shard.hidden = count < 2;
    if (shard.value !== chosen("shard", "0")) history.replaceState(null, "", `?shard=${shard.value}`);
  }

  return { element: shard, refresh: offerShards };
}

/** @returns {Part} */
export function filterControls() {
  const shards = shardChoice();
  const [attribute, value] = [t("filter-by"), t("column-value")].map((label) =>
    h("select", { "aria-label": label, hidden: "" }),
  );
  attribute.addEventListener("change", () =>
    choose({ attribute: attribute.value, equals: "", ...FIRST_PAGES }),
  );
  value.addEventListener("change", () => choose({ equals: value.value, ...FIRST_PAGES }));

  async function offerValues() {
    /** @type {ValueList} */
    const { attributes } = await get("values", { shard: chosen("shard") });
    const [name, equals] = [chosen("attribute"), chosen("equals")];
    // What the address names stays on offer, so that no filter is ever in force unseen.
    const names = [...new Set([...Object.keys(attributes), name])].filter(Boolean);
    offer(attribute, [["", `${t("filter-by")}…`], ...names.map((name) => [name, name])], name);
    const values = (Object.hasOwn(attributes, name) ? attributes[name] : [])
      .toSorted((a, b) => a.value.localeCompare(b.value, locale, { numeric: true }))
      .map(({ value, cases }) => [value, `${isolate(value)} (${count(cases)})`]);
    if (equals && !values.some((option) => option[0] === equals)) values.push([equals, equals]);
    if (document.activeElement !== value || value.value !== equals)
      offer(value, [["", t("any-value")], ...values], equals);
    attribute.hidden = names.length === 0;
    value.hidden = !name && !equals;
  }

  return {
    element: h("div", { class: "controls" }, shards.element, attribute, value),
    refresh: () => shards.refresh().then(offerValues),
  };
}
