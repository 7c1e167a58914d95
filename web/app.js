// Chooses the screen by the address, keeps it fresh, and says when it is not.

import { ApiError, get, hasToken, setToken } from "./api.js";
import { clusterView } from "./cluster.js";
import { card, h } from "./dom.js";
import { overview } from "./overview.js";

const REFRESH_MS = 2000;

const [main, stage, notice, connection, search] = ["main", "view", "notice", "connection", "search"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
);
/** @type {View} */
let view;
let [timer, isRefreshing, isWanted] = [0, false, false];

/** @param {string} message */
function notify(message) {
  notice.textContent = message;
  notice.hidden = !message;
}

/** @param {string} text @param {boolean} isLost */
function showConnection(text, isLost) {
  if (connection.textContent !== text) connection.textContent = text;
  connection.classList.toggle("lost", isLost);
  stage.classList.toggle("stale", isLost);
}

function askForToken() {
  const token = h("input", {
    type: "password",
    "aria-label": "Token",
    autocomplete: "off",
    required: "",
    pattern: "[ -~]+",
  });
  const form = h("form", { class: "controls" }, token, h("button", { type: "submit" }, "Open"));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    setToken(token.value.trim());
    route();
  });
  const why = hasToken()
    ? "That token was not accepted."
    : "This daemon shows cases only to those who have its token.";
  stage.replaceChildren(
    h("div", { class: "stack" }, h("h1", {}, "A token is needed"), card(why, null, form)),
  );
  showConnection("Locked", false);
  token.focus();
}

function showGone() {
  const back = h("a", { href: "/" }, "See all clusters");
  const why = "Its cases may have left the window or been retracted, or the address may be wrong. ";
  stage.replaceChildren(h("div", { class: "stack" }, h("h1", {}, "No such cluster"), h("p", {}, why, back)));
  showConnection("Live", false);
}

/** Returns whether to try again later. @param {unknown} error */
function showFailure(error) {
  const status = error instanceof ApiError ? error.status : 0;
  if (status === 401) askForToken();
  else if (status === 404) showGone();
  else
    showConnection(
      error instanceof ApiError
        ? `Unavailable: ${error.message}. Retrying…`
        : "Disconnected: what you see may be out of date. Retrying…",
      true,
    );
  return status !== 401 && status !== 404;
}

/** One request at a time, so that a slow answer cannot overwrite a newer one. */
async function refresh() {
  clearTimeout(timer);
  isWanted = isRefreshing;
  if (isRefreshing) return;
  isRefreshing = true;
  let goesOn = true;
  const asked = view;
  try {
    await asked.refresh();
    showConnection("Live", false);
  } catch (error) {
    goesOn = asked !== view || showFailure(error);
  }
  isRefreshing = false;
  if (goesOn && (isWanted || !document.hidden)) timer = setTimeout(refresh, isWanted ? 0 : REFRESH_MS);
}

function route() {
  notify("");
  const path = location.pathname.slice(1);
  // A case's id goes in the fragment, which no server's log sees.
  view = path
    ? clusterView(path, new URLSearchParams(location.hash.slice(1)).get("case"), notify)
    : overview(refresh);
  stage.replaceChildren(view.element);
  refresh();
}

/** @param {string} address */
function go(address) {
  history.pushState(null, "", address);
  route();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
}

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element && event.target.closest("a[href^='/']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(link.getAttribute("href") ?? "/");
});

search.addEventListener("submit", async (event) => {
  event.preventDefault();
  const id = search.querySelector("input")?.value.trim() ?? "";
  try {
    /** @type {{id: string, cluster: string | null}} */
    const found = await get(`cases/${encodeURIComponent(id)}`);
    if (found.cluster) go(`/clusters/${found.cluster}#${new URLSearchParams({ case: found.id })}`);
    else notify(`The case ${found.id} has no links or exposures, so it is in no cluster.`);
  } catch (error) {
    if (error instanceof ApiError && error.status === 404)
      notify(`There is no case ${id} in the window. Ids must match exactly.`);
    else notify(`The search failed: ${error instanceof Error ? error.message : error}.`);
  }
});

addEventListener("popstate", route);
for (const occasion of ["resize", "visibilitychange"])
  addEventListener(occasion, () => view.element.isConnected && refresh());
route();
