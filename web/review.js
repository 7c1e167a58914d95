// An alert's findings and its review: who has it, what they decided, and what they noted.

import { askForRefresh } from "./address.js";
import { post } from "./api.js";
import { button, card, counted, day, h, notify, remark, sayFailed, update } from "./dom.js";
import { isolate, locale, t } from "./language.js";
import { mayReview } from "./session.js";

export const NO_CLUSTER = "0";

/** @param {Finding} finding */
const inWords = ({ kind, attribute, value }) => t(`finding-${kind}`, { attribute, value });

/** @param {AlertEntry} entry */
export function whereabouts({ cluster, clusters }) {
  if (clusters.length > 1) return counted(clusters.length, "clusters");
  return cluster === NO_CLUSTER ? t("no-cluster") : t("cluster-named", { id: cluster });
}

/** A setting is what one can go and visit, even if it was found later. @param {AlertEntry} entry */
export function headline({ findings, review }) {
  if (review.name || findings.length === 0) return review.name ?? t("chosen-by-hand");
  const ofKind = (/** @type {string} */ kind) => findings.find((finding) => finding.kind === kind);
  const lead = ofKind("setting") ?? ofKind("context") ?? findings[0];
  return t(`headline-${lead.kind}`, { attribute: lead.attribute, value: lead.value });
}

/** @param {Finding[]} findings */
export function findingList(findings) {
  const item = (/** @type {Finding} */ finding) =>
    h("li", { class: "badge" }, `${inWords(finding)} · ${counted(finding.alike, "cases")}`);
  return h("ul", { class: "findings", "aria-label": t("findings") }, ...findings.map(item));
}

/** @param {Ending} ending */
export function endingOf({ time, reason, into_alert }) {
  const why = into_alert ? t("carried-on-by", { id: into_alert }) : t(`ending-${reason}`);
  return time ? t("resolved-on", { date: time.slice(0, 10), why }) : t("resolved-why", { why });
}

/** @param {Review} review */
export const reviewBadge = ({ status }) => h("span", { class: `badge ${status}` }, t(`review-${status}`));

/** Resolves to whether it was saved. @param {string} alert @param {ReviewRequest} change */
export async function save(alert, change) {
  const saved = await post(`alerts/${alert}/review`, change).catch(sayFailed("failed-review"));
  if (saved) notify("");
  askForRefresh();
  return Boolean(saved);
}

/** @param {Change} change */
function changeItem(change) {
  const { time, author, status, owner, note, name, merged_into, included, excluded, from_alert } = change;
  const deeds = [
    change.is_opening && t("deed-opened"),
    name !== null && (name ? t("deed-named", { name }) : t("deed-unnamed")),
    merged_into &&
      (from_alert
        ? t("deed-joined-another", { joined: from_alert, id: merged_into })
        : t("deed-joined", { id: merged_into })),
    change.is_parting && t("deed-parted"),
    included > 0 && t("deed-put-in", { who: counted(included, "people") }),
    excluded > 0 && t("deed-took-out", { who: counted(excluded, "people") }),
    status && t("deed-set-status", { status: t(`review-${status}`) }),
    owner !== null &&
      (owner ? (owner === author ? t("deed-took") : t("deed-gave", { owner })) : t("deed-left")),
  ].filter((deed) => typeof deed === "string");
  const done = t("author-did", {
    author,
    deeds: new Intl.ListFormat(locale).format(deeds) || t("deed-noted"),
  });
  const what = from_alert && !merged_into ? done + t("comma") + t("on-alert", { id: from_alert }) : done;
  const when = h("span", { class: "muted" }, day(time), time && ` ${isolate(`${time.slice(11, 16)} UTC`)}`);
  return h("li", {}, when, h("div", {}, what, note && h("p", { class: "note", dir: "auto" }, note)));
}

/** What is being typed is never redrawn, and is kept if saving fails. @param {() => AlertEntry} entry */
function reviewForm(entry) {
  const note = h("textarea", { rows: "2", maxlength: "4000", dir: "auto" });
  const owner = h("input", { autocomplete: "off" });
  const submit = async (/** @type {ReviewRequest} */ change) => {
    const typed = {
      ...(note.value.trim() && { note: note.value }),
      ...(owner.value.trim() && { owner: owner.value }),
    };
    if (await save(entry().alert, { ...change, ...typed })) note.value = owner.value = "";
  };
  const actions = h(
    "div",
    { class: "controls" },
    button(t("take"), () => submit({ take: true })),
    button(t("confirm"), () => submit({ status: "confirmed" })),
    button(t("dismiss"), () => submit({ status: "dismissed" })),
    button(t("hand-back"), () =>
      submit({ owner: "", ...(entry().review.status !== "confirmed" && { status: "new" }) }),
    ),
    button(t("save"), () => submit({})),
  );
  return h(
    "div",
    { class: "review-form" },
    h("label", {}, t("note"), note),
    h("label", {}, t("give-it-to"), owner),
    actions,
  );
}

export function reviewCard() {
  /** @type {AlertEntry} */
  let shown;
  const [state, story, changes] = [h("div", { class: "controls" }), h("div", {}), h("div", {})];
  const form = reviewForm(() => shown);
  return {
    element: card(t("review"), state, story, form, changes),
    /** @param {AlertEntry} entry */
    show(entry) {
      const { alert, review, resolved, explanation, findings } = entry;
      shown = entry;
      form.hidden = !mayReview();
      update(state, [review, resolved], () => [
        review.owner && remark(t("owner-is", { owner: review.owner })),
        reviewBadge(review),
        resolved && h("span", { class: "badge" }, t("resolved")),
      ]);
      update(story, [alert, explanation, findings, resolved], () => [
        h(
          "p",
          { class: resolved ? "" : "alert" },
          h("strong", {}, t("labelled", { label: t("alert-title", { id: alert }), text: "" })),
          explanation,
        ),
        resolved && h("p", {}, endingOf(resolved)),
        findings.length > 0 && findingList(findings),
      ]);
      update(changes, review.history, () => [
        review.history.length > 0 &&
          h(
            "ul",
            { class: "history", tabindex: "0", "aria-label": t("review") },
            ...review.history.toReversed().map(changeItem),
          ),
      ]);
    },
  };
}
