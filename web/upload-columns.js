// One uploaded table: its first rows, under a menu for each column. What was confirmed is remembered in this browser.

import { card, h, offer, remark, row, table } from "./dom.js";
import { inOrder, t } from "./language.js";

const PLANS_KEY = "outbreakd-plans";
const MOST_PLANS = 20;
const OF_BOTH = ["time dmy", "time mdy", "time ymd", "setting", "context"];
const OF_PEOPLE = ["onset dmy", "onset mdy", "status", "household", "age", "attribute", "lat", "lon"];
/** The uses that a menu offers, as a plan has them. */
const USES = {
  cases: ["id", "infector", ...OF_BOTH, ...OF_PEOPLE],
  contacts: ["id", "source", ...OF_BOTH, ...OF_PEOPLE],
  links: ["source", "infector", "target", ...OF_BOTH, "weight", "distance"],
};
/** Several columns may have these. */
const SHARED_USES = ["attribute", "attribute-list", "other-date"];

/** @param {string} use */
const roleOf = (use) => use.split(" ")[0];

/** @param {string} use @returns {string} */
function inWords(use) {
  const [role, rest, ...more] = use.split(" ");
  if (role.endsWith("'s")) return `${t(`use-${role.slice(0, -2)}`)}: ${inWords([rest, ...more].join(" "))}`;
  const isDate = ["time", "onset", "other-date"].includes(role);
  return isDate && rest ? t(`use-${role}`) + t("comma") + t(`order-${rest}`) : t(`use-${role}`);
}

/** @param {Sketch} sketch @returns {TableRequest} */
export function requestOf({ file, kind, sheet, columns, max_distance }) {
  return {
    file,
    kind,
    sheet,
    max_distance,
    columns: Object.fromEntries(columns.map(({ name, uses }) => [name, uses])),
  };
}

/** The latest first. @returns {TableRequest[]} */
const plans = () => JSON.parse(localStorage.getItem(PLANS_KEY) ?? "[]");

/** @param {Sketch[]} sketches */
export function remember(sketches) {
  localStorage.setItem(
    PLANS_KEY,
    JSON.stringify([...sketches.map(requestOf), ...plans()].slice(0, MOST_PLANS)),
  );
}

/** How a table with these columns was last read. It may have gained a few since. @param {Sketch} sketch */
export function recall({ file, sheet, columns }) {
  const names = columns.map(({ name }) => name);
  const fits = (/** @type {TableRequest} */ plan) => {
    const known = Object.keys(plan.columns ?? {});
    return known.every((name) => names.includes(name)) && 4 * known.length >= 3 * new Set(names).size;
  };
  const plan = plans().find(fits);
  return plan && { ...plan, file, sheet };
}

/** @param {string} label @param {string[][]} options @param {string} value @param {(value: string) => void} choose */
function menu(label, options, value, choose) {
  const select = h("select", { "aria-label": label });
  offer(select, options, value);
  select.addEventListener("change", () => choose(select.value));
  return select;
}

/** @param {Sketch} sketch @param {string} name @param {(request: TableRequest) => void} change */
export function sketchCard(sketch, name, change) {
  const { file, kind, sheet, sheets, columns, rows, problem } = sketch;

  /** A column that had the same use loses it. @param {string} chosen @param {string[]} uses */
  function assign(chosen, uses) {
    const taken = uses.map(roleOf).filter((role) => !SHARED_USES.includes(role));
    const next = columns.map((column) => ({
      name: column.name,
      uses: column.name === chosen ? uses : column.uses.filter((use) => !taken.includes(roleOf(use))),
    }));
    change(requestOf({ ...sketch, columns: next }));
  }

  /** @param {SketchedColumn} column */
  function header({ name, uses }) {
    const own = uses.map(inWords).join(" + ") || t("not-used");
    const others = [[], ...USES[kind].map((use) => [use])].map((uses) => [
      JSON.stringify(uses),
      uses.map(inWords)[0] ?? t("not-used"),
    ]);
    const options = [[JSON.stringify(uses), own], ...others.filter(([, label]) => label !== own)];
    const choice = menu(t("use-of-column", { name }), options, options[0][0], (value) =>
      assign(name, JSON.parse(value)),
    );
    return h(
      "th",
      { scope: "col", class: uses.length ? "used" : "" },
      h("div", {}, name || "–"),
      name ? choice : null,
    );
  }

  const kinds = Object.keys(USES).map((kind) => [kind, t(`column-${kind}`)]);
  const distance = h("input", {
    type: "number",
    min: "0",
    step: "any",
    value: String(sketch.max_distance ?? ""),
  });
  distance.addEventListener("change", () =>
    change({ ...requestOf(sketch), max_distance: distance.value ? Number(distance.value) : null }),
  );
  const controls = h(
    "div",
    { class: "controls" },
    columns.some(({ uses }) => uses.includes("distance")) &&
      h("label", { class: "controls" }, t("largest-distance"), distance),
    sheets.length > 1 &&
      menu(
        t("sheet"),
        sheets.map((name) => [name, name]),
        sheet ?? "",
        (sheet) => change({ file, kind, sheet }),
      ),
    menu(t("rows-are"), kinds, kind, (kind) =>
      change({ file, sheet, kind: /** @type {TableKind} */ (kind) }),
    ),
  );
  const title = sheet ? `${name} · ${sheet}` : name;
  return card(
    title,
    controls,
    problem &&
      h(
        "p",
        { class: "alert", role: "alert" },
        h("span", { lang: "en", dir: "ltr" }, problem),
        " ",
        t("settle-by-menus"),
      ),
    // A wide table hides some of its menus.
    remark(
      t("columns-used", {
        count: columns.length,
        names: inOrder(columns.filter(({ uses }) => uses.length).map(({ name }) => name)) || "–",
      }),
    ),
    table(
      t("table-of", { what: title }),
      columns.map(header),
      rows.map((cells) => row(...cells)),
    ),
    remark(t("attributes-are-published")),
  );
}
