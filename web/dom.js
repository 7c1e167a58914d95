// Builds elements. Strings only ever become text nodes, so users' text cannot turn into markup.

import { overviewAddress } from "./address.js";
import { addressOf, download, hasToken } from "./api.js";
import { isolate, language, locale, rich, t } from "./language.js";

/** @typedef {Node | string | null | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...Child} children
 */
export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

/** @param {string} label @param {() => void} act @param {Record<string, string>} [attributes] */
export function button(label, act, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", act);
  return element;
}

/** @param {string} title @param {Child} beside @param {...Child} children */
export function card(title, beside, ...children) {
  const heading = h("div", { class: "heading" }, h("h2", {}, title), beside);
  return h("section", { class: "card", "aria-label": title }, heading, ...children);
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Redraws a part only if its data or the window's width changed, and keeps the keyboard's place.
 * @param {Element} parent @param {unknown} data @param {() => Child[]} draw
 */
export function update(parent, data, draw) {
  const fingerprint = JSON.stringify([data, window.innerWidth]);
  if (shown.get(parent) === fingerprint) return;
  shown.set(parent, fingerprint);
  const focused = parent.contains(document.activeElement) ? document.activeElement : null;
  parent.replaceChildren(...draw().filter((child) => child !== null && child !== false));
  if (!focused) return;
  const candidates = [...parent.querySelectorAll(focused.tagName)];
  const again = candidates.find((element) => element.textContent === focused.textContent);
  if (again instanceof HTMLElement) again.focus({ preventScroll: true });
}

/** @param {string} message Shown above the screen. Empty takes the last one away. */
export function notify(message) {
  const notice = /** @type {HTMLElement} */ (document.getElementById("notice"));
  notice.textContent = message;
  notice.hidden = !message;
}

/** @param {string} message Its id. @returns {(error: Error) => void} */
export const sayFailed = (message) => (error) => notify(t(message, { cause: error.message }));

/** @param {...Child} children */
export const remark = (...children) => h("p", { class: "muted" }, ...children);

/** @param {...string} names */
export const columns = (...names) => names.map((name) => h("th", { scope: "col" }, name));

/** @param {...Child} cells */
export const row = (...cells) => h("tr", {}, ...cells.map((cell) => h("td", {}, h("bdi", {}, cell))));

/** @param {HTMLSelectElement} select @param {string[][]} options Values with their labels. @param {string} value */
export function offer(select, options, value) {
  update(select, options, () => options.map(([value, label]) => h("option", { value }, label)));
  select.value = options.some((option) => option[0] === value) ? value : (options[0]?.[0] ?? "");
}

/** A report opens in a tab, unless it needs the token, which a link cannot carry. @param {string} label @param {string} path @param {string} file */
export function reportLink(label, path, file) {
  if (hasToken()) return button(label, () => download(path, file).catch(sayFailed("failed-report")));
  return h("a", { class: "button", href: addressOf(path), target: "_blank" }, label);
}

/** @param {string} text */
export const empty = (text) => h("p", { class: "empty" }, text);

/** @param {number} value */
export const count = (value) => value.toLocaleString(locale);

/** @param {number} value @param {string} message Its id, such as `cases`. */
export const counted = (value, message) => t(message, { count: value });

/** @param {number} value @param {number} digits */
export const decimal = (value, digits) =>
  value.toLocaleString(locale, { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** @param {number} share @returns {string} */
export const percent = (share, digits = 0) =>
  share > 0 && share < 0.005 && digits === 0
    ? `<${percent(0.01)}`
    : t("percent", { number: decimal(100 * share, digits) });

/** For an axis. @param {Intl.DateTimeFormatOptions} parts */
export function dateFormat(parts) {
  const format = new Intl.DateTimeFormat(language === "en" ? "en-GB" : locale, { ...parts, timeZone: "UTC" });
  return (/** @type {{valueOf(): number}} */ time) => isolate(format.format(+time));
}

/** @param {Member} person */
export const statusOf = ({ status, is_case }) =>
  t(status ? `status-${status}` : is_case ? "case" : "status-contact");

/** @param {Instant} instant */
export const day = (instant) =>
  instant ? h("time", { datetime: instant, dir: "ltr" }, instant.slice(0, 10)) : t("no-date");

/** @param {Instant} time Event time. @returns {Child[]} */
export const asOf = (time) => (time ? rich("as-of", { date: day(time) }) : [t("no-dates-at-all")]);

/** @param {string} id @param {string} [label] */
export const clusterLink = (id, label = t("cluster-named", { id })) =>
  h("a", { href: `/clusters/${id}` }, label);

/** @param {string} id @param {string} [label] */
export const alertLink = (id, label = t("alert-title", { id })) => h("a", { href: `/alerts/${id}` }, label);

export const backLink = () => h("a", { href: overviewAddress(), class: "muted" }, t("back-to-work-list"));

/** @param {Weeks} weeks @param {number} days */
export const weekFigure = ({ recent_cases, previous_cases, trend }, days) =>
  figure(
    t("last-period", { period: counted(days, "days") }),
    count(recent_cases),
    t("after-previous", { count: previous_cases, days, trend: t(`trend-${trend}`) }),
  );

/**
 * A row of fields with one button. They are cleared once `submit` says that it has worked.
 * @param {string[]} labels @param {string} action @param {(values: string[]) => Promise<unknown>} submit
 */
export function smallForm(labels, action, submit) {
  const inputs = labels.map(() => h("input", { autocomplete: "off", required: "" }));
  const fields = labels.map((label, at) => h("label", {}, label, inputs[at]));
  const form = h("form", { class: "small-form" }, ...fields, h("button", { type: "submit" }, action));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (await submit(inputs.map((input) => input.value.trim()))) form.reset();
  });
  return form;
}

/** @param {ClusterBrief} cluster */
export function badge(cluster) {
  const status = cluster.alert ? "alerting" : cluster.closed ? "closed" : cluster.trend;
  return h("span", { class: `badge ${status}` }, t(`trend-${status}`));
}

/** @param {string} name @param {Child} value @param {Child} meaning */
export function figure(name, value, meaning) {
  return h(
    "div",
    {},
    h("dt", {}, name),
    h("dd", { class: "figure" }, value),
    h("dd", { class: "muted" }, meaning),
  );
}

/** @param {string} label @param {HTMLElement[]} headers @param {HTMLElement[]} rows */
export function table(label, headers, rows) {
  const content = h("table", {}, h("thead", {}, h("tr", {}, ...headers)), h("tbody", {}, ...rows));
  return h("div", { class: "scroll", tabindex: "0", role: "group", "aria-label": label }, content);
}

/** @param {number} offset @param {number} size @param {number} total @param {(offset: number) => void} go */
export function pager(offset, size, total, go) {
  if (total <= size && offset === 0) return null;
  const [back, forward] = [
    button(t("previous"), () => go(offset - size)),
    button(t("next"), () => go(offset + size)),
  ];
  back.disabled = offset === 0;
  forward.disabled = offset + size >= total;
  const place = t("page-place", { first: offset + 1, last: Math.min(offset + size, total), total });
  return h("div", { class: "pager" }, h("span", { class: "muted" }, place), back, forward);
}
