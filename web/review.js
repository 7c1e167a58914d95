// An alert's findings and its review: who has it, what they decided, and what they noted.

import { askForRefresh } from "./address.js";
import { post } from "./api.js";
import { button, card, counted, day, h, notify, remark, sayFailed, update } from "./dom.js";
import { hasName, mayReview, me } from "./session.js";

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
export const whereabouts = ({ cluster, clusters }) =>
  clusters.length > 1 ? counted(clusters.length, "cluster") : `cluster ${cluster}`;

/** A setting is what one can go and visit, even if it was found later. @param {AlertEntry} entry */
export function headline({ findings }) {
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

/** Resolves to whether it was saved. @param {string} alert @param {Partial<Review>} change */
async function save(alert, change) {
  const saved = await post(`alerts/${alert}/review`, change).catch(sayFailed("Saving the review"));
  if (saved) notify("");
  askForRefresh();
  return Boolean(saved);
}

/** @param {string} alert @param {string} owner */
export const take = (alert, owner) => save(alert, { status: "investigating", owner });

/** @param {Change} change */
function changeItem({ time, author, status, owner, note, from_alert }) {
  const deeds = [
    status && `set it to ${status === "new" ? "unreviewed" : status}`,
    owner !== null &&
      (owner ? (owner === author ? "took it" : `gave it to ${owner}`) : "left it without an owner"),
  ].filter(Boolean);
  const what = `${author} ${deeds.join(" and ") || "noted"}${from_alert ? `, on alert ${from_alert}` : ""}`;
  const when = h("span", { class: "muted" }, day(time), time && ` ${time.slice(11, 16)} UTC`);
  return h("li", {}, when, h("div", {}, what, note && h("p", { class: "note" }, note)));
}

/** What is being typed is never redrawn, and is kept if saving fails. @param {() => string} alert */
function reviewForm(alert) {
  const note = h("textarea", { rows: "2", maxlength: "4000" });
  const owner = h("input", { autocomplete: "off" });
  const submit = async (/** @type {Partial<Review>} */ change) => {
    const typed = {
      ...(note.value.trim() && { note: note.value }),
      ...(owner.value.trim() && { owner: owner.value }),
    };
    if (await save(alert(), { ...change, ...typed })) note.value = owner.value = "";
  };
  const actions = h(
    "div",
    { class: "controls" },
    button("Take", () => submit({ status: "investigating", ...(hasName() && { owner: me.name }) })),
    button("Confirm", () => submit({ status: "confirmed" })),
    button("Dismiss", () => submit({ status: "dismissed" })),
    button("Hand back", () => submit({ status: "new", owner: "" })),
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
  let alert = "";
  const [state, story, changes] = [h("div", { class: "controls" }), h("div", {}), h("div", {})];
  const form = reviewForm(() => alert);
  const element = card("Alert", state, story, form, changes);
  return {
    element,
    /** @param {AlertEntry | undefined} entry @param {ActiveAlert[]} inCluster Those of the cluster that is shown. */
    show(entry, inCluster) {
      element.hidden = !entry;
      if (!entry) return;
      const { review, resolved } = entry;
      alert = entry.alert;
      form.hidden = !mayReview();
      update(state, [review, resolved], () => [
        review.owner && remark(`Owner: ${review.owner}`),
        reviewBadge(review),
        resolved && h("span", { class: "badge" }, "resolved"),
      ]);
      const others = inCluster.filter((other) => other.id !== alert);
      const otherLink = (/** @type {ActiveAlert} */ { id, value }) => [
        " ",
        h("a", { href: `/alerts/${id}` }, `alert ${id} (${value})`),
      ];
      update(story, [entry, others], () => [
        h("p", { class: resolved ? "" : "alert" }, h("strong", {}, `Alert ${alert}: `), entry.explanation),
        findingList(entry.findings),
        entry.clusters.length > 1 &&
          remark(`Its cases are in ${whereabouts(entry)}. Cluster ${entry.cluster} has most.`),
        others.length > 0 && remark("Also in this cluster:", ...others.flatMap(otherLink)),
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
