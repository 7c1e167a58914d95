// The search box: one match is opened at once, and several are listed.

import { chosen, personAddress } from "./address.js";
import { get } from "./api.js";
import { button, card, h, notify, sayFailed } from "./dom.js";
import { seesPeople } from "./session.js";

const [form, list] = ["search", "matches"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
);

export function closeSearch() {
  list.hidden = true;
}

/** @param {Match} match */
function addressOf({ kind, id, cluster }) {
  if (kind === "alert") return `/alerts/${id}`;
  if (!cluster) return null;
  return kind === "person" ? personAddress(cluster, id) : `/clusters/${cluster}`;
}

/** @param {Match} match */
function item(match) {
  const [href, label] = [addressOf(match), `${match.kind} ${match.label ?? match.id}`];
  if (!href) return h("li", {}, `${label} has no links or exposures, and so is in no cluster`);
  const where = match.kind !== "cluster" && match.cluster && ` in cluster ${match.cluster}`;
  return h("li", {}, h("a", { href }, label), where && h("span", { class: "muted" }, where));
}

/** @param {string} q @returns {Promise<Match[]>} */
async function searchAllShards(q) {
  /** @type {Shards} */
  const { owned } = await get("shards");
  const shards = chosen("shard") ? [chosen("shard")] : owned;
  /** @type {{matches: Match[]}[]} */
  const answers = await Promise.all(shards.map((shard) => get("search", { q, shard })));
  return answers.flatMap((answer) => answer.matches);
}

/** @param {string} text @param {(address: string) => void} go */
async function search(text, go) {
  const matches = await searchAllShards(text);
  const only = matches.length === 1 && addressOf(matches[0]);
  if (only) return go(only);
  const advice = seesPeople()
    ? "A person's id must be whole."
    : "Your role finds only clusters, alerts and named outbreaks.";
  notify(matches.length ? "" : `Nothing was found for “${text}”. ${advice}`);
  list.replaceChildren(card("Matches", button("Close", closeSearch), h("ul", {}, ...matches.map(item))));
  list.hidden = matches.length === 0;
  list.querySelector("a")?.focus();
}

/** @param {(address: string) => void} go */
export function startSearch(go) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const text = form.querySelector("input")?.value.trim();
    if (text) search(text, go).catch(sayFailed("The search"));
  });
}
