// Requests to the daemon, with the token if there is one.

import { language } from "./language.js";

const TOKEN_KEY = "outbreakd-token";
const PATIENCE_MS = 15000;
/** A large upload may take this long to send, read and store. */
const PATIENCE_WITH_A_BODY_MS = 240_000;

export class ApiError extends Error {
  /** @param {number} status @param {string} message @param {boolean} [isOfAProxy] */
  constructor(status, message, isOfAProxy = false) {
    super(message);
    this.status = status;
    this.isOfAProxy = isOfAProxy;
  }
}

/** The token is kept for this tab only. @param {string} token */
export function setToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token);
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN_KEY) !== null;
}

/** @param {string} path */
export const addressOf = (path) => `/v1/${path}${path.includes("?") ? "&" : "?"}lang=${language}`;

/** @param {string} path @param {object} [body] Makes it a POST. */
async function request(path, body) {
  const headers = new Headers(body ? { "content-type": "application/json" } : {});
  // Otherwise a sign-in proxy may answer a lapsed session with its own page.
  headers.set("accept", "application/json");
  if (hasToken()) headers.set("authorization", `Bearer ${sessionStorage.getItem(TOKEN_KEY)}`);
  const response = await fetch(addressOf(path), {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers,
    signal: AbortSignal.timeout(body ? PATIENCE_WITH_A_BODY_MS : PATIENCE_MS),
  });
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new ApiError(response.status, problem.error ?? `HTTP ${response.status}`, !problem.error);
  }
  return response;
}

/** @param {string} path @param {Query} query Empty values are left out. */
export function withQuery(path, query) {
  const given = Object.entries(query).filter(([, value]) => value !== "");
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return given.length ? `${path}?${search}` : path;
}

/** @template T @param {string} path @param {Query} [query] @returns {Promise<T>} */
export async function get(path, query = {}) {
  return (await request(withQuery(path, query))).json();
}

/** @template T @param {string} path @param {object} body @returns {Promise<T>} */
export async function post(path, body) {
  const response = await request(path, body);
  return response.status === 204 ? /** @type {T} */ ({}) : response.json();
}

/** A plain link could not carry the token. @param {string} path @param {string} name */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), PATIENCE_MS);
}
