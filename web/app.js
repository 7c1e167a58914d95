// Chooses the screen by the address, keeps it fresh, and says when it is not.

import { ApiError, hasToken, setToken } from "./api.js";
import { clusterView } from "./cluster.js";
import { card, h, notify } from "./dom.js";
import { feedStatus } from "./feed.js";
import { outbreakView } from "./outbreak.js";
import { overview } from "./overview.js";
import { phoneView } from "./phone.js";
import { closeSearch, startSearch } from "./search.js";
import { hasName, identify, me } from "./session.js";
import { wholeNetworkView } from "./whole-network.js";

const [main, stage, connection, user] = ["main", "view", "connection", "user"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
);
/** @type {View} */
let view;
let [timer, isRefreshing, isWanted] = [0, false, false];

/** @param {string} text @param {boolean} isLost */
function showConnection(text, isLost) {
  if (connection.textContent !== text) connection.textContent = text;
  connection.classList.toggle("lost", isLost);
  stage.classList.toggle("stale", isLost);
}

function showConnected() {
  const { text, isSilent } = feedStatus();
  showConnection(text, false);
  connection.classList.toggle("lost", isSilent);
  user.textContent = hasName() ? `${me.name} (${me.roles.join(", ")})` : "";
}

/** @param {string} title @param {...import("./dom.js").Child} why */
function showInstead(title, ...why) {
  stage.replaceChildren(h("div", { class: "stack" }, h("h1", {}, title), h("p", {}, ...why)));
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
    : "This daemon shows people only to those who have signed in, or who have its token.";
  stage.replaceChildren(
    h("div", { class: "stack" }, h("h1", {}, "A token is needed"), card(why, null, form)),
  );
  showConnection("Locked", false);
  token.focus();
}

function showGone() {
  const why = "Its people may have left the window or been retracted, or the address may be wrong. ";
  const what = location.pathname.startsWith("/alerts/") ? "alert" : "cluster";
  showInstead(`No such ${what}`, why, h("a", { href: "/" }, "See the work list"));
  showConnected();
}

/** @param {string} cause */
function showRefused(cause) {
  showInstead("You may not see this", `The daemon says: ${cause}.`);
  showConnection("Refused", false);
}

/** Returns whether to try again later. @param {unknown} error */
function showFailure(error) {
  if (!(error instanceof ApiError))
    showConnection("Disconnected: what you see may be out of date. Retrying…", true);
  else if (error.status === 400)
    showInstead("This address is wrong", `${error.message}. `, h("a", { href: "/" }, "Start again"));
  else if (error.status === 401) askForToken();
  else if (error.status === 403) showRefused(error.message);
  else if (error.status === 404) showGone();
  else showConnection(`Unavailable: ${error.message}. Retrying…`, true);
  return view.element.isConnected;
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
    await identify();
    await asked.refresh();
    showConnected();
  } catch (error) {
    goesOn = asked !== view || showFailure(error);
  }
  isRefreshing = false;
  if (goesOn && (isWanted || !document.hidden)) timer = setTimeout(refresh, isWanted ? 0 : view.refreshMs);
}

function route() {
  notify("");
  closeSearch();
  const path = location.pathname.slice(1);
  if (path === "") view = overview();
  else if (path === "network") view = wholeNetworkView();
  else if (path === "people") view = phoneView();
  else if (path.startsWith("alerts/")) view = outbreakView(path.slice("alerts/".length));
  else view = clusterView(path, new URLSearchParams(location.hash.slice(1)).get("case"));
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
  const link = event.target instanceof Element && event.target.closest("a[href^='/']:not([target])");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(link.getAttribute("href") ?? "/");
});

startSearch(go);
addEventListener("popstate", route);
addEventListener("go", (event) => go(/** @type {CustomEvent<string>} */ (event).detail));
for (const occasion of ["refresh", "resize", "visibilitychange"])
  addEventListener(occasion, () => view.element.isConnected && refresh());
route();
