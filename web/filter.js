// The one filter of the work list and the lists to phone from: a shard, and an attribute's exact value.

import { choose, chosen } from "./address.js";
import { ApiError, get } from "./api.js";
import { count, h, offer } from "./dom.js";

const FIRST_PAGES = { alerts_from: 0, clusters_from: 0 };

/** @returns {Part} */
export function filterControls() {
  const [shard, attribute, value] = ["Shard", "Filter by", "Value"].map((label) =>
    h("select", { "aria-label": label, hidden: "" }),
  );
  shard.addEventListener("change", () => choose({ shard: shard.value, ...FIRST_PAGES }));
  attribute.addEventListener("change", () =>
    choose({ attribute: attribute.value, equals: "", ...FIRST_PAGES }),
  );
  value.addEventListener("change", () => choose({ equals: value.value, ...FIRST_PAGES }));

  async function offerShards() {
    /** @type {Shards} */
    const { count, owned } = await get("shards");
    if (owned.length === 0) throw new ApiError(503, "this process is a standby, or is still restoring");
    offer(
      shard,
      owned.map((index) => [String(index), `shard ${index}`]),
      chosen("shard", "0"),
    );
    shard.hidden = count < 2;
    if (shard.value !== chosen("shard", "0")) history.replaceState(null, "", `?shard=${shard.value}`);
  }

  async function offerValues() {
    /** @type {ValueList} */
    const { attributes } = await get("values", { shard: shard.value });
    const [name, equals] = [chosen("attribute"), chosen("equals")];
    // What the address names stays on offer, so that no filter is ever in force unseen.
    const names = [...new Set([...Object.keys(attributes), name])].filter(Boolean);
    offer(attribute, [["", "Filter by…"], ...names.map((name) => [name, name])], name);
    const values = (Object.hasOwn(attributes, name) ? attributes[name] : [])
      .toSorted((a, b) => a.value.localeCompare(b.value, "en", { numeric: true }))
      .map(({ value, cases }) => [value, `${value} (${count(cases)})`]);
    if (equals && !values.some((option) => option[0] === equals)) values.push([equals, equals]);
    if (document.activeElement !== value || value.value !== equals)
      offer(value, [["", "any value"], ...values], equals);
    attribute.hidden = names.length === 0;
    value.hidden = !name && !equals;
  }

  return {
    element: h("div", { class: "controls" }, shard, attribute, value),
    refresh: () => offerShards().then(offerValues),
  };
}
