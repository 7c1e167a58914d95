// Builds elements. Strings only ever become text nodes, so users' text cannot turn into markup.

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

/** @param {string} text */
export const empty = (text) => h("p", { class: "empty" }, text);

/** @param {number} value */
export const count = (value) => value.toLocaleString("en");

/** @param {number} value @param {string} noun */
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @param {number} share */
export const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(share * 100)}%`);

/** @param {Instant} instant */
export const day = (instant) =>
  instant ? h("time", { datetime: instant }, instant.slice(0, 10)) : "no date";

/** @param {string} id @param {string} [label] */
export const clusterLink = (id, label = `cluster ${id}`) => h("a", { href: `/clusters/${id}` }, label);

/** @param {Cluster} cluster */
export function badge(cluster) {
  const quiet = cluster.closed ? "closed" : "quiet";
  const status = cluster.alert ? "alerting" : cluster.recent_cases > 0 && !cluster.closed ? "growing" : quiet;
  return h("span", { class: `badge ${status}` }, status);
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
    button("Previous", () => go(offset - size)),
    button("Next", () => go(offset + size)),
  ];
  back.disabled = offset === 0;
  forward.disabled = offset + size >= total;
  const place = `${count(offset + 1)}–${count(Math.min(offset + size, total))} of ${count(total)}`;
  return h("div", { class: "pager" }, h("span", { class: "muted" }, place), back, forward);
}
