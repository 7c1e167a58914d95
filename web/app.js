// Chooses the screen by the address, keeps it fresh, and says when it is not.

import { ApiError, hasToken, setToken } from "./api.js";
import { clusterView } from "./cluster.js";
import { button, card, h, notify, offer, update } from "./dom.js";
import { feedStatus } from "./feed.js";
import { direction, isolate, language, languages, switchTo, t } from "./language.js";
import { outbreakView } from "./outbreak.js";
import { overview } from "./overview.js";
import { phoneView } from "./phone.js";
import { closeSearch, startSearch } from "./search.js";
import { hasName, identify, mayUpload, me } from "./session.js";
import { uploadView } from "./upload.js";
import { wholeNetworkView } from "./whole-network.js";

const [main, stage, connection, user, tools] = ["main", "view", "connection", "user", "tools"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
);
const uploadLink = h("a", { class: "button", href: "/upload", hidden: "" }, t("upload"));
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
}

function showUser() {
  const roles = me.roles.map((role) => t(`role-${role}`)).join(t("comma"));
  update(user, [me.name, roles, me.area], () => [
    hasName() && `${isolate(me.name)} (${roles})`,
    me.area && ` · ${isolate(me.area.join(", "))}`,
  ]);
  uploadLink.hidden = !mayUpload();
}

function showHeader() {
  Object.assign(document.documentElement, { lang: language, dir: direction });
  const choice = h("select", { "aria-label": t("language") });
  offer(choice, Object.entries(languages), language);
  choice.addEventListener("change", () => switchTo(choice.value));
  tools.append(uploadLink, choice);
  tools.parentElement?.prepend(h("a", { class: "skip", href: "#main" }, t("skip-to-content")));
  showConnection(t("loading"), false);
}

/** The proxy's own sign-in comes with the next page that is asked for. */
function askToSignIn() {
  showInstead(
    t("session-lapsed"),
    button(t("sign-in-again"), () => location.reload()),
  );
  showConnection(t("locked"), false);
}

/** @param {string} title @param {...import("./dom.js").Child} why */
function showInstead(title, ...why) {
  stage.replaceChildren(h("div", { class: "stack" }, h("h1", {}, title), h("p", {}, ...why)));
}

function askForToken() {
  const token = h("input", {
    type: "password",
    "aria-label": t("token"),
    autocomplete: "off",
    required: "",
    pattern: "[ -~]+",
  });
  const form = h("form", { class: "controls" }, token, h("button", { type: "submit" }, t("token-open")));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    setToken(token.value.trim());
    route();
  });
  const why = hasToken() ? t("token-refused") : t("token-why");
  stage.replaceChildren(h("div", { class: "stack" }, h("h1", {}, t("token-needed")), card(why, null, form)));
  showConnection(t("locked"), false);
  token.focus();
}

function showGone() {
  const title = t(location.pathname.startsWith("/alerts/") ? "no-such-alert" : "no-such-cluster");
  showInstead(title, t("gone-why"), " ", h("a", { href: "/" }, t("see-work-list")));
  showConnected();
}

/** @param {string} cause */
function showRefused(cause) {
  showInstead(t("refused-title"), t("daemon-says", { cause }));
  showConnection(t("refused"), false);
}

/** Returns whether to try again later. @param {unknown} error */
function showFailure(error) {
  if (!(error instanceof ApiError)) showConnection(t("disconnected"), true);
  else if (error.status === 400)
    showInstead(t("wrong-address"), `${error.message}. `, h("a", { href: "/" }, t("start-again")));
  else if (error.status === 401 && error.isOfAProxy) askToSignIn();
  else if (error.status === 401) askForToken();
  else if (error.status === 403) showRefused(error.message);
  else if (error.status === 404) showGone();
  else showConnection(t("unavailable", { cause: error.message }), true);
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
    showUser();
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
  else if (path === "upload") view = uploadView();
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

showHeader();
startSearch(go);
addEventListener("popstate", route);
addEventListener("go", (event) => go(/** @type {CustomEvent<string>} */ (event).detail));
for (const occasion of ["refresh", "resize", "visibilitychange"])
  addEventListener(occasion, () => view.element.isConnected && refresh());
route();
