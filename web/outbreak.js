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
import { t } from "./language.js";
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
    figure(t("column-cases"), count(entry.cases_in_all), gone > 0 && counted(gone, "with-those-gone")),
    !entry.resolved && weekFigure(entry, entry.recent_days),
    figure(t("first-case"), day(entry.first_case), null),
    figure(t("last-case"), day(entry.last_case), null),
    !entry.resolved &&
      figure(t("column-clusters"), count(clusters.length), h("span", { class: "spaced" }, ...links)),
  ];
}

/** @param {AlertEntry} entry @returns {import("./people-list.js").List[]} */
function listsOf({ alert, resolved }) {
  const takeOut = (/** @type {ListedPerson} */ { id }) =>
    button(t("take-out"), () => save(alert, { exclude: [id] }), {
      "aria-label": t("take-out-person", { id }),
    });
  const meaning = t(resolved ? "its-remaining-cases" : "its-cases");
  const action = mayReview() && !resolved ? takeOut : undefined;
  return [
    { label: t("column-cases"), meaning, path: `alerts/${alert}/cases`, query: {}, action },
    ...phoneLists({ alert }),
  ];
}

/** @param {() => string} alert */
function decisionCard(alert) {
  const [joined, decided] = [h("div", {}), h("div", {})];
  const settings = settingMerges(() => ({ alert: alert() }));
  const include = smallForm([t("put-in-people")], t("put-in"), ([ids]) =>
    save(alert(), { include: idsIn(ids) }),
  );
  const element = card(
    t("decide"),
    null,
    smallForm([t("call-it")], t("name-it"), ([name]) => save(alert(), { name })),
    smallForm([t("same-outbreak-as")], t("join"), ([other]) =>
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
      h("span", { class: "grow" }, t(by_hand ? "was-joined" : "was-found-to-be", { id: alert, value })),
      button(t("part"), () => save(alert, { merge_into: null }), {
        "aria-label": t("part-alert", { id: alert }),
      }),
    );

  /** @param {Decision} decision @param {boolean} mayChange */
  const decisionItem = ({ id, is_case, author }, mayChange) =>
    h(
      "p",
      { class: "controls" },
      h(
        "span",
        { class: "grow" },
        `${t("author-did", { author, deeds: t(is_case ? "deed-put-in" : "deed-took-out", { who: id }) })}.`,
      ),
      mayChange &&
        !is_case &&
        button(t("put-back"), () => save(alert(), { include: [id] }), {
          "aria-label": t("put-back-person", { id }),
        }),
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
        decisions.length > DECISIONS_SHOWN && remark(counted(decisions.length - DECISIONS_SHOWN, "and-more")),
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
    peopleLists(t("column-people"), PAGE_SIZE),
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
  const element = h("div", {}, empty(t("loading")));

  /** @param {string} heir */
  function followMerge(heir) {
    if (heir === alert) return;
    notify(t("alert-goes-on", { id: alert, heir }));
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
          reportLink(t("report"), `alerts/${alert}/report`, `alert-${alert}.html`),
        ),
      ]);
      review.show(entry);
      update(facts, entry, () => figures(entry));
      const lead = entry.findings.find((finding) => finding.kind === "attribute")?.attribute;
      portrait.show(detail, attributesOf(detail, lead), entry.case_count);
    },
  };
}
