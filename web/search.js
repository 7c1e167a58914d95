// The search box: one match is opened at once, and several are listed.

import { chosen, personAddress } from "./address.js";
import { get } from "./api.js";
import { button, card, h, notify, sayFailed } from "./dom.js";
import { t } from "./language.js";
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
  const [href, label] = [addressOf(match), t(`match-${match.kind}`, { id: match.label ?? match.id })];
  if (!href) return h("li", {}, t("match-unlinked", { match: label }));
  const where = match.kind !== "cluster" && match.cluster && ` ${t("in-cluster", { id: match.cluster })}`;
  return h("li", {}, h("a", { href }, label), where && h("span", { class: "muted" }, where));
}

/** @param {string} q @returns {Promise<Match[]>} */
async function searchAllShards(q) {
  /** @type {Shards} */
  const { shown } = await get("shards");
  const shards = chosen("shard") ? [chosen("shard")] : shown;
  /** @type {{matches: Match[]}[]} */
  const answers = await Promise.all(shards.map((shard) => get("search", { q, shard })));
  return answers.flatMap((answer) => answer.matches);
}

/** @param {string} text @param {(address: string) => void} go */
async function search(text, go) {
  const matches = await searchAllShards(text);
  const only = matches.length === 1 && addressOf(matches[0]);
  if (only) return go(only);
  const advice = seesPeople() ? t("search-advice") : t("search-advice-for-viewers");
  notify(matches.length ? "" : `${t("nothing-found", { text })} ${advice}`);
  list.replaceChildren(
    card(t("matches"), button(t("close"), closeSearch), h("ul", {}, ...matches.map(item))),
  );
  list.hidden = matches.length === 0;
  list.querySelector("a")?.focus();
}

/** @param {(address: string) => void} go */
export function startSearch(go) {
  const attributes = {
    placeholder: t("search-hint"),
    "aria-label": t("search-for"),
    autocomplete: "off",
    required: "",
  };
  const field = h("input", { name: "q", type: "search", ...attributes });
  form.setAttribute("aria-label", t("search"));
  form.append(field, h("button", { type: "submit" }, t("find")));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const text = field.value.trim();
    if (text) search(text, go).catch(sayFailed("failed-search"));
  });
}
