// The work list: alerts by urgency. Those that need nothing today are a tab away.

import { askForRefresh, choose, chosen, chosenOffset, scope } from "./address.js";
import { get } from "./api.js";
import { button, card, count, counted, day, empty, h, pager, remark, update } from "./dom.js";
import { endingOf, findingList, headline, reviewBadge, save, whereabouts } from "./review.js";
import { hasName, markSeen, mayReview, me, noteVisit, seenBefore } from "./session.js";

const PAGE_SIZE = 8;

const NONE = {
  open: "No open alerts. One appears here when recent cases from several households have something in common.",
  unseen: "No alert has been raised since your last visit.",
  mine: "You own no active alert.",
  dormant: "No dormant alerts. These are reviewed ones that have had no recent case.",
  dismissed: "No dismissed alerts. One comes back to the open ones if it grows.",
  resolved: "No resolved alerts.",
  register: "No confirmed outbreaks. They stay here after their people have left the window.",
};
/** @typedef {keyof typeof NONE} Tab */

/** @param {AlertEntry} entry @param {{newest: string, growth: number}} seen */
function newsOf({ alert, grew }, seen) {
  if (seen.newest === "") return null;
  if (BigInt(alert) > BigInt(seen.newest)) return "new since your last visit";
  return grew && Date.parse(grew) > seen.growth ? "grew since your last visit" : null;
}

/** @param {AlertEntry} entry @param {string | null} news */
function alertItem(entry, news) {
  const { alert, cases_in_all, recent_cases, previous_cases, recent_days, review, resolved } = entry;
  const title = h(
    "div",
    { class: "controls" },
    h("a", { href: `/alerts/${alert}` }, headline(entry)),
    news && h("span", { class: "badge unseen" }, news),
  );
  const raised = entry.raised ? [", raised ", day(entry.raised)] : [];
  const story = h(
    "div",
    {},
    title,
    h("p", {}, resolved ? endingOf(resolved) : entry.explanation),
    entry.findings.length > 0 && findingList(entry.findings),
    remark(`Alert ${alert} in ${whereabouts(entry)}`, ...raised, review.note && ` · Note: ${review.note}`),
  );
  const growth = resolved
    ? entry.first_case
      ? [day(entry.first_case), " to ", day(entry.last_case)]
      : []
    : [
        `+${count(recent_cases)} in ${recent_days} days`,
        h("br", {}),
        `+${count(previous_cases)} in the ${recent_days} before`,
      ];
  const size = h("div", { class: "size" }, h("strong", {}, counted(cases_in_all, "case")), remark(...growth));
  const mayTake = mayReview() && hasName() && !review.owner && !resolved;
  const handling = h(
    "div",
    { class: "handling" },
    reviewBadge(review),
    review.owner && remark(review.owner),
    mayTake && button("Take", () => save(alert, { take: true }), { "aria-label": `Take alert ${alert}` }),
  );
  const needsAttention = review.status === "new" && !resolved;
  return h("li", { class: needsAttention ? "work unreviewed" : "work" }, story, size, handling);
}

/** @param {Tab} current @param {Partial<Record<Tab, number>>} counts */
function tabs(current, counts) {
  const labels = {
    open: "Open",
    unseen: "New",
    mine: "Mine",
    dormant: "Dormant",
    dismissed: "Dismissed",
    resolved: "Resolved",
    register: "Register",
  };
  return Object.entries(labels).map(([tab, label]) => {
    const alerts = counts[/** @type {Tab} */ (tab)];
    const show = () => choose({ alerts: tab === "open" ? "" : tab, alerts_from: 0 });
    return (
      alerts !== undefined &&
      button(`${label} ${count(alerts)}`, show, { "aria-pressed": String(tab === current) })
    );
  });
}

/** @returns {Part} */
export function workList() {
  const [choices, body] = [h("div", { class: "controls tabs" }), h("div", {}, empty("Loading…"))];

  return {
    element: card("Alerts", choices, body),
    async refresh() {
      const { shard, equals } = scope();
      const seen = seenBefore(shard);
      const tab = /** @type {Tab} */ (Object.hasOwn(NONE, chosen("alerts")) ? chosen("alerts") : "open");
      /** @type {Partial<Record<Tab, Query>>} */
      const queries = {
        unseen: { after: seen.newest },
        mine: { owner: me.name },
        register: { state: "all", status: "confirmed" },
      };
      /** @param {Tab} tab @param {Query} paging @returns {Promise<AlertPage>} */
      const ask = (tab, paging) =>
        get("alerts", { ...scope(), ...(queries[tab] ?? { state: tab }), ...paging });
      const [page, all, unseen, mine] = await Promise.all([
        ask(tab, { limit: PAGE_SIZE, offset: chosenOffset("alerts_from") }),
        ask("open", { limit: 0 }),
        seen.newest ? ask("unseen", { limit: 0 }) : undefined,
        hasName() && mayReview() ? ask("mine", { limit: 0 }) : undefined,
      ]);
      if (!equals) noteVisit(shard, all);
      if (page.alerts.length === 0 && page.offset > 0) return choose({ alerts_from: 0 });
      const counts = {
        ...all.counts,
        unseen: unseen?.total,
        mine: mine?.total,
        register: all.counts.confirmed,
      };
      update(choices, [tab, counts], () => tabs(tab, counts));
      const acknowledge = () => {
        markSeen(shard);
        askForRefresh();
      };
      update(body, [page, tab, seen, equals], () => [
        page.total === 0
          ? empty(equals ? "No alert here fits the filter." : NONE[tab])
          : h(
              "ul",
              { class: "work-list" },
              ...page.alerts.map((entry) => alertItem(entry, newsOf(entry, seen))),
            ),
        pager(page.offset, PAGE_SIZE, page.total, (offset) => choose({ alerts_from: offset })),
        page.alerts.some((entry) => newsOf(entry, seen)) && button("Mark these as seen", acknowledge),
      ]);
    },
  };
}
