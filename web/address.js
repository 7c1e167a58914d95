// The first screen's filter, sorting and paging live in its address, so a link shows the same view.

import { withQuery } from "./api.js";

let lastOverview = "/";

/** @param {string} name @param {string} [otherwise] */
export function chosen(name, otherwise = "") {
  return new URLSearchParams(location.search).get(name) ?? otherwise;
}

/** @param {string} name */
export const chosenOffset = (name) => Math.max(0, Number.parseInt(chosen(name), 10) || 0);

/** @param {Query} changes An empty value or a zero takes the name out. */
export function choose(changes) {
  const query = Object.fromEntries(new URLSearchParams(location.search));
  for (const [name, value] of Object.entries(changes)) query[name] = value ? String(value) : "";
  history.pushState(null, "", withQuery(location.pathname, query));
  askForRefresh();
}

export const askForRefresh = () => void dispatchEvent(new Event("refresh"));

/** @param {string} address */
export const goTo = (address) => void dispatchEvent(new CustomEvent("go", { detail: address }));

/** What every request of the first screen is limited to. */
export function scope() {
  const equals = chosen("equals");
  return { shard: chosen("shard"), attribute: equals && chosen("attribute"), equals };
}

export function rememberOverview() {
  lastOverview = `/${location.search}`;
}

export const overviewAddress = () => lastOverview;

/** A person's id goes in the fragment, which no server's log sees. @param {string} cluster @param {string} id */
export const personAddress = (cluster, id) => `/clusters/${cluster}#${new URLSearchParams({ case: id })}`;
