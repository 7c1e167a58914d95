// Who is looking, and how far they had got at their last visit.

import { get } from "./api.js";

/** @type {Me} */
export const me = {
  name: "",
  roles: [],
  area: null,
  is_live: true,
  disease: null,
  input_topics: [],
  last_record: null,
  age: null,
  source: null,
};

export async function identify() {
  Object.assign(me, await get("me"));
}

export const seesPeople = () => me.roles.includes("investigator") || me.roles.includes("admin");

export const mayUpload = () => (me.roles.includes("feeder") || me.roles.includes("admin")) && me.is_live;

export const mayReview = () => seesPeople() && me.is_live;

/** Without a sign-in proxy, everyone is `(token)` or `(local)`. */
export const hasName = () => !["", "(token)", "(local)"].includes(me.name);

/** @param {string} shard */
const visitKey = (shard) => `outbreakd-seen ${me.name} ${shard || 0}`;

/**
 * The newest alert of the last visit, or "" on the first, and the last time that any had grown by then.
 * A visit lasts as long as its tab.
 * @param {string} shard
 */
export function seenBefore(shard) {
  const key = visitKey(shard);
  const seen = sessionStorage.getItem(key) ?? localStorage.getItem(key) ?? "";
  sessionStorage.setItem(key, seen);
  const [newest, growth] = seen.split(" ");
  return { newest, growth: growth ? Number(growth) : Number.MAX_SAFE_INTEGER };
}

/** @param {string} shard @param {AlertPage} page */
export function noteVisit(shard, { newest, last_growth }) {
  localStorage.setItem(visitKey(shard), `${newest ?? 0} ${last_growth ? Date.parse(last_growth) : 0}`);
}

/** Starts the next visit now, for a tab that stays open. @param {string} shard */
export function markSeen(shard) {
  sessionStorage.removeItem(visitKey(shard));
}
