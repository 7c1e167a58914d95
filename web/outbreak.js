// One outbreak, across its clusters: its review, its cases, whom to phone, and what people have decided.

import { get } from "./api.js";
import { idsIn, settingMerges } from "./by-hand.js";
import {
  alertLink,
  asOf,
  backLink,
  button,
  card,
  clusterLink,
  count,
  counted,
  day,
  empty,
  figure,
  h,
  notify,
  remark,
  reportLink,
  smallForm,
  update,
  weekFigure,
} from "./dom.js";
import { peopleLists, phoneLists } from "./people-list.js";
import { attributesOf, portraitCards } from "./portrait.js";
import { headline, NO_CLUSTER, reviewCard, save } from "./review.js";
import { mayReview, seesPeople } from "./session.js";

const PAGE_SIZE = 10;
const CLUSTERS_SHOWN = 12;
const DECISIONS_SHOWN = 20;

/** @param {AlertEntry} entry */
function figures(entry) {
  const [gone, clusters] = [
    entry.cases_in_all - entry.case_count,
    entry.clusters.filter((id) => id !== NO_CLUSTER),
  ];
  const links = clusters.slice(0, CLUSTERS_SHOWN).flatMap((id) => [clusterLink(id, id), " "]);
  return [
    figure("Cases", count(entry.cases_in_all), gone > 0 && `With ${count(gone)} who have left the window.`),
    !entry.resolved && weekFigure(entry, entry.recent_days),
    figure("First case", day(entry.first_case), null),
    figure("Last case", day(entry.last_case), null),
    !entry.resolved && figure("Clusters", count(clusters.length), h("span", { class: "spaced" }, ...links)),
  ];
}

/** @param {AlertEntry} entry @returns {import("./people-list.js").List[]} */
function listsOf({ alert, resolved }) {
  const takeOut = (/** @type {ListedPerson} */ { id }) =>
    button("Take out", () => save(alert, { exclude: [id] }), { "aria-label": `Take out ${id}` });
  const meaning = resolved ? "Its cases who are still in the window." : "Its cases, the earliest first.";
  const action = mayReview() && !resolved ? takeOut : undefined;
  return [
    { label: "Cases", meaning, path: `alerts/${alert}/cases`, query: {}, action },
    ...phoneLists({ alert }),
  ];
}

/** @param {() => string} alert */
function decisionCard(alert) {
  const [joined, decided] = [h("div", {}), h("div", {})];
  const settings = settingMerges(() => ({ alert: alert() }));
  const include = smallForm(["Put in these people, with commas between"], "Put in", ([ids]) =>
    save(alert(), { include: idsIn(ids) }),
  );
  const element = card(
    "Decide",
    null,
    smallForm(["Call it"], "Name it", ([name]) => save(alert(), { name })),
    smallForm(["It is the same outbreak as alert"], "Join", ([other]) =>
      save(other.replace(/\D/g, "") || "0", { merge_into: alert() }),
    ),
    joined,
    include,
    decided,
    settings.element,
  );

  /** @param {MergedAlert} merged */
  const mergedItem = ({ alert, value, by_hand }) =>
    h(
      "p",
      { class: "controls" },
      h(
        "span",
        { class: "grow" },
        `Alert ${alert} (${value}) was ${by_hand ? "joined to" : "found to be"} this one.`,
      ),
      button("Part", () => save(alert, { merge_into: null }), { "aria-label": `Part alert ${alert}` }),
    );

  /** @param {Decision} decision @param {boolean} mayChange */
  const decisionItem = ({ id, is_case, author }, mayChange) =>
    h(
      "p",
      { class: "controls" },
      h("span", { class: "grow" }, `${author} ${is_case ? `put ${id} in` : `took ${id} out`}.`),
      mayChange &&
        !is_case &&
        button("Put back", () => save(alert(), { include: [id] }), { "aria-label": `Put back ${id}` }),
    );

  return {
    element,
    /** @param {OutbreakDetail} detail */
    async show({ entry, merged, decisions }) {
      element.hidden = !mayReview();
      if (!mayReview()) return;
      include.hidden = Boolean(entry.resolved);
      update(joined, merged, () => merged.map(mergedItem));
      update(decided, [decisions, entry.resolved], () => [
        ...decisions.slice(0, DECISIONS_SHOWN).map((decision) => decisionItem(decision, !entry.resolved)),
        decisions.length > DECISIONS_SHOWN &&
          remark(`And ${counted(decisions.length - DECISIONS_SHOWN, "earlier decision")}.`),
      ]);
      await settings.refresh();
    },
  };
}

/** @param {string} alert @returns {View} */
export function outbreakView(alert) {
  const [title, facts] = [h("div", {}), h("dl", { class: "figures" })];
  const [review, lists, decisions] = [
    reviewCard(),
    peopleLists("People", PAGE_SIZE),
    decisionCard(() => alert),
  ];
  const portrait = portraitCards(null, decisions.element);
  const content = h(
    "div",
    { class: "stack" },
    h("div", {}, backLink(), title),
    review.element,
    h("div", { class: "card" }, facts),
    lists.element,
    portrait.element,
  );
  const element = h("div", {}, empty("Loading…"));

  /** @param {string} heir */
  function followMerge(heir) {
    if (heir === alert) return;
    notify(`Alert ${alert} goes on as alert ${heir}.`);
    alert = heir;
    history.replaceState(null, "", alertLink(heir).href);
  }

  return {
    element,
    // Each look at people is a line in the audit log.
    refreshMs: 5000,
    async refresh() {
      /** @type {OutbreakDetail} */
      const detail = await get(`alerts/${alert}/outbreak`, portrait.query());
      const { entry, time } = detail;
      if (!element.isConnected) return;
      followMerge(entry.alert);
      lists.element.hidden = !seesPeople();
      if (seesPeople()) await lists.show(listsOf(entry));
      await decisions.show(detail);
      if (!element.isConnected) return;
      if (!content.isConnected) element.replaceChildren(content);
      document.title = `${headline(entry)} · outbreakd`;
      update(title, [alert, headline(entry), time?.slice(0, 10)], () => [
        h(
          "div",
          { class: "controls" },
          h("h1", {}, headline(entry)),
          h("span", { class: "muted grow" }, ...asOf(time)),
          reportLink("Report", `alerts/${alert}/report`, `alert-${alert}.html`),
        ),
      ]);
      review.show(entry);
      update(facts, entry, () => figures(entry));
      const lead = entry.findings.find((finding) => finding.kind === "attribute")?.attribute;
      portrait.show(detail, attributesOf(detail, lead), entry.case_count);
    },
  };
}
