// An alert's findings and its review: who has it, what they decided, and what they noted.

import { askForRefresh } from "./address.js";
import { post } from "./api.js";
import { button, card, counted, day, h, notify, remark, sayFailed, update } from "./dom.js";
import { mayReview } from "./session.js";

export const NO_CLUSTER = "0";

const ENDINGS = {
  closed: "it had no new case for too long",
  died: "its cases left the window or were retracted",
  not_alike: "too few of its cases still have anything in common",
  merged: "another alert carries on with its cases",
  disabled: "the settings no longer allow its findings",
};

/** @param {Finding} finding */
function inWords({ kind, attribute, value }) {
  return { setting: `at ${value}`, context: `linked through ${value}`, attribute: `${attribute}: ${value}` }[
    kind
  ];
}

/** @param {AlertEntry} entry */
export function whereabouts({ cluster, clusters }) {
  if (clusters.length > 1) return counted(clusters.length, "cluster");
  return cluster === NO_CLUSTER ? "no cluster" : `cluster ${cluster}`;
}

/** A setting is what one can go and visit, even if it was found later. @param {AlertEntry} entry */
export function headline({ findings, review }) {
  if (review.name || findings.length === 0) return review.name ?? "Cases chosen by hand";
  const ofKind = (/** @type {string} */ kind) => findings.find((finding) => finding.kind === kind);
  const lead = ofKind("setting") ?? ofKind("context") ?? findings[0];
  return lead.kind === "attribute" ? `Cases with ${inWords(lead)}` : `Cases ${inWords(lead)}`;
}

/** @param {Finding[]} findings */
export function findingList(findings) {
  const item = (/** @type {Finding} */ finding) =>
    h("li", { class: "badge" }, `${inWords(finding)} · ${counted(finding.alike, "case")}`);
  return h("ul", { class: "findings", "aria-label": "Findings" }, ...findings.map(item));
}

/** @param {Ending} ending */
export function endingOf({ time, reason, into_alert }) {
  const why = into_alert ? `alert ${into_alert} carries on with its cases` : ENDINGS[reason];
  return `Resolved${time ? ` on ${time.slice(0, 10)}` : ""}: ${why}.`;
}

/** @param {Review} review */
export const reviewBadge = ({ status }) =>
  h("span", { class: `badge ${status}` }, status === "new" ? "unreviewed" : status);

/** Resolves to whether it was saved. @param {string} alert @param {ReviewRequest} change */
export async function save(alert, change) {
  const saved = await post(`alerts/${alert}/review`, change).catch(sayFailed("Saving the review"));
  if (saved) notify("");
  askForRefresh();
  return Boolean(saved);
}

/** @param {Change} change */
function changeItem(change) {
  const { time, author, status, owner, note, name, merged_into, included, excluded, from_alert } = change;
  const deeds = [
    change.is_opening && "opened it",
    name !== null && (name ? `named it “${name}”` : "took its name away"),
    merged_into && `joined it to alert ${merged_into}`,
    change.is_parting && "parted it again",
    included > 0 && `put ${counted(included, "person")} in`,
    excluded > 0 && `took ${counted(excluded, "person")} out`,
    status && `set it to ${status === "new" ? "unreviewed" : status}`,
    owner !== null &&
      (owner ? (owner === author ? "took it" : `gave it to ${owner}`) : "left it without an owner"),
  ].filter(Boolean);
  const what = `${author} ${deeds.join(" and ") || "noted"}${from_alert ? `, on alert ${from_alert}` : ""}`;
  const when = h("span", { class: "muted" }, day(time), time && ` ${time.slice(11, 16)} UTC`);
  return h("li", {}, when, h("div", {}, what, note && h("p", { class: "note" }, note)));
}

/** What is being typed is never redrawn, and is kept if saving fails. @param {() => AlertEntry} entry */
function reviewForm(entry) {
  const note = h("textarea", { rows: "2", maxlength: "4000" });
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
    button("Take", () => submit({ take: true })),
    button("Confirm", () => submit({ status: "confirmed" })),
    button("Dismiss", () => submit({ status: "dismissed" })),
    button("Hand back", () =>
      submit({ owner: "", ...(entry().review.status !== "confirmed" && { status: "new" }) }),
    ),
    button("Save", () => submit({})),
  );
  return h(
    "div",
    { class: "review-form" },
    h("label", {}, "Note", note),
    h("label", {}, "Give it to", owner),
    actions,
  );
}

export function reviewCard() {
  /** @type {AlertEntry} */
  let shown;
  const [state, story, changes] = [h("div", { class: "controls" }), h("div", {}), h("div", {})];
  const form = reviewForm(() => shown);
  return {
    element: card("Review", state, story, form, changes),
    /** @param {AlertEntry} entry */
    show(entry) {
      const { alert, review, resolved, explanation, findings } = entry;
      shown = entry;
      form.hidden = !mayReview();
      update(state, [review, resolved], () => [
        review.owner && remark(`Owner: ${review.owner}`),
        reviewBadge(review),
        resolved && h("span", { class: "badge" }, "resolved"),
      ]);
      update(story, [alert, explanation, findings, resolved], () => [
        h("p", { class: resolved ? "" : "alert" }, h("strong", {}, `Alert ${alert}: `), explanation),
        resolved && h("p", {}, endingOf(resolved)),
        findings.length > 0 && findingList(findings),
      ]);
      update(changes, review.history, () => [
        review.history.length > 0 &&
          h(
            "ul",
            { class: "history", tabindex: "0", "aria-label": "Review" },
            ...review.history.toReversed().map(changeItem),
          ),
      ]);
    },
  };
}
