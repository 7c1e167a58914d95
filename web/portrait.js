// What the pages of a cluster and of an outbreak both show: the curve, the attributes, the links and the settings.

import { shareRow } from "./charts.js";
import { card, columns, count, counted, day, empty, h, remark, row, table, update } from "./dom.js";
import { epidemicCurve } from "./epidemic-curve.js";
import { isolate, t } from "./language.js";
import { map } from "./map.js";
import { network } from "./network.js";
import { personDetails } from "./person.js";
import { seesPeople } from "./session.js";
import { tracingFigures } from "./tracing.js";
import { transmissionTimeline } from "./transmission.js";

const VALUES_SHOWN = 4;
const GATHERINGS_SHOWN = 12;

/** @param {Portrait} portrait @param {string | undefined} first The attribute that stands out. */
export function attributesOf({ shares }, first) {
  const names = shares.map((share) => share.attribute).sort();
  return [...new Set([...names.filter((name) => name === first), ...names])];
}

/** @param {Portrait} portrait @param {string[]} attributes @param {number} cases */
function shares(portrait, attributes, cases) {
  if (portrait.shares.length === 0) return [empty(t("no-attributes"))];
  /** @param {string} name */
  function section(name) {
    const own = portrait.shares.filter((share) => share.attribute === name);
    const known = h(
      "span",
      { class: "muted" },
      ` ${t("known-for", { count: own[0].known, cases: counted(cases, "cases") })}`,
    );
    return [h("h3", {}, isolate(name), known), ...own.slice(0, VALUES_SHOWN).map(shareRow)];
  }
  return [remark(t("shares-meaning")), ...attributes.flatMap(section)];
}

/** @param {"setting" | "context"} kind @param {Gathering[]} gatherings */
function gatheringTable(kind, gatherings) {
  const rows = gatherings
    .slice(0, GATHERINGS_SHOWN)
    .map(({ name, cases, people, first, last, is_dated_by_reports }) =>
      row(
        name,
        count(cases),
        count(people),
        ...[first, last].map((time) => h("span", {}, day(time), is_dated_by_reports && "*")),
      ),
    );
  return (
    rows.length > 0 &&
    table(
      t(`table-of-each-${kind}`),
      columns(
        t(`column-${kind}`),
        t("column-cases"),
        t("column-people"),
        t("column-first"),
        t("column-last"),
      ),
      rows,
    )
  );
}

/** @param {string | null} picked A person to point out. @param {...HTMLElement} more Cards for the narrow column. */
export function portraitCards(picked, ...more) {
  let redraw = () => {};
  /** @param {string | null} id */
  const pick = (id) => {
    picked = id;
    redraw();
    person.scrollIntoView({ block: "nearest" });
  };
  const [timeline, places, values, gatherings, tracing] = [0, 1, 2, 3, 4].map(() => h("div", {}));
  const person = h("div", { class: "person", "aria-live": "polite" });
  const [contacts, epidemic] = [network(pick), epidemicCurve()];
  const ofPeople = [
    card(t("who-infected-whom"), null, timeline),
    card(t("column-person"), null, person),
    contacts.element,
  ];
  const [where, mapCard] = [card(t("settings-and-contexts"), null, gatherings), card(t("map"), null, places)];

  /** @param {Portrait} portrait @param {string[]} attributes */
  function showPeople(portrait, attributes) {
    const [people, member] = [
      [portrait.members, portrait.links],
      portrait.members.find(({ id }) => id === picked),
    ];
    const located = portrait.members.filter((member) => member.location);
    mapCard.hidden = located.length === 0;
    for (const element of ofPeople) element.hidden = !seesPeople() || portrait.members.length === 0;
    if (ofPeople[0].hidden) return;
    update(timeline, [people, picked], () =>
      transmissionTimeline(portrait, timeline.clientWidth, picked, pick),
    );
    update(places, located, () => (located.length ? map(located, places.clientWidth, pick) : []));
    update(person, [people, picked], () =>
      member ? personDetails(portrait, member, pick) : [remark(t("pick-someone"))],
    );
    contacts.show(portrait, attributes, picked);
  }

  return {
    element: h(
      "div",
      { class: "wide-pair" },
      h("div", { class: "stack" }, epidemic.element, ...ofPeople, card(t("tracing"), null, tracing), where),
      h("div", { class: "stack" }, card(t("attributes"), null, values), mapCard, ...more),
    ),
    query: epidemic.query,
    pick,
    /**
     * @param {Portrait} portrait @param {string[]} attributes @param {number} cases
     * @param {(picked: string | null) => void} [also] Is told who is picked, now and at each change.
     */
    show(portrait, attributes, cases, also) {
      epidemic.show(portrait.curve, portrait);
      update(values, [portrait.shares, cases], () => shares(portrait, attributes, cases));
      update(tracing, portrait.tracing, () => tracingFigures(portrait.tracing, portrait.recent_days));
      where.hidden = portrait.settings.length + portrait.contexts.length === 0;
      update(gatherings, [portrait.settings, portrait.contexts], () => [
        gatheringTable("setting", portrait.settings),
        gatheringTable("context", portrait.contexts),
        [...portrait.settings, ...portrait.contexts].some((it) => it.is_dated_by_reports) &&
          remark(`* ${t("dated-by-reports")}`),
      ]);
      redraw = () => {
        showPeople(portrait, attributes);
        also?.(picked);
      };
      redraw();
    },
  };
}
