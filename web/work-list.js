// The work list: alerts by urgency. Those that need nothing today are a tab away.

import { askForRefresh, choose, chosen, chosenOffset, scope } from "./address.js";
import { get } from "./api.js";
import { button, card, count, counted, day, empty, h, pager, remark, update } from "./dom.js";
import { rich, t } from "./language.js";
import { endingOf, findingList, headline, reviewBadge, save, whereabouts } from "./review.js";
import { hasName, markSeen, mayReview, me, noteVisit, seenBefore } from "./session.js";

const PAGE_SIZE = 8;

const TABS = /** @type {const} */ ([
  "open",
  "unseen",
  "mine",
  "dormant",
  "dismissed",
  "resolved",
  "register",
]);
/** @typedef {typeof TABS[number]} Tab */

/** @param {AlertEntry} entry @param {{newest: string, growth: number}} seen */
function newsOf({ alert, grew }, seen) {
  if (seen.newest === "") return null;
  if (BigInt(alert) > BigInt(seen.newest)) return t("new-since-visit");
  return grew && Date.parse(grew) > seen.growth ? t("grew-since-visit") : null;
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
  const raised = entry.raised ? [t("comma"), ...rich("raised-on", { date: day(entry.raised) })] : [];
  const story = h(
    "div",
    {},
    title,
    h("p", {}, resolved ? endingOf(resolved) : entry.explanation),
    entry.findings.length > 0 && findingList(entry.findings),
    remark(
      t("alert-in", { id: alert, where: whereabouts(entry) }),
      ...raised,
      review.note && ` · ${t("labelled", { label: t("note"), text: review.note })}`,
    ),
  );
  const growth = resolved
    ? entry.first_case
      ? rich("from-to", { first: day(entry.first_case), last: day(entry.last_case) })
      : []
    : [
        t("gained-lately", { count: recent_cases, period: counted(recent_days, "days") }),
        h("br", {}),
        t("gained-before", { count: previous_cases, days: recent_days }),
      ];
  const size = h(
    "div",
    { class: "size" },
    h("strong", {}, counted(cases_in_all, "cases")),
    remark(...growth),
  );
  const mayTake = mayReview() && hasName() && !review.owner && !resolved;
  const handling = h(
    "div",
    { class: "handling" },
    reviewBadge(review),
    review.owner && remark(review.owner),
    mayTake &&
      button(t("take"), () => save(alert, { take: true }), { "aria-label": t("take-alert", { id: alert }) }),
  );
  const needsAttention = review.status === "new" && !resolved;
  return h("li", { class: needsAttention ? "work unreviewed" : "work" }, story, size, handling);
}

/** @param {Tab} current @param {Partial<Record<Tab, number>>} counts */
function tabs(current, counts) {
  return TABS.map((tab) => {
    const alerts = counts[tab];
    const show = () => choose({ alerts: tab === "open" ? "" : tab, alerts_from: 0 });
    return (
      alerts !== undefined &&
      button(`${t(`tab-${tab}`)} ${count(alerts)}`, show, { "aria-pressed": String(tab === current) })
    );
  });
}

/** @returns {Part} */
export function workList() {
  const [choices, body] = [h("div", { class: "controls tabs" }), h("div", {}, empty(t("loading")))];

  return {
    element: card(t("alerts"), choices, body),
    async refresh() {
      const { shard, equals } = scope();
      const seen = seenBefore(shard);
      const tab = TABS.find((name) => name === chosen("alerts")) ?? "open";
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
          ? empty(t(equals ? "no-alert-fits" : `empty-${tab}`))
          : h(
              "ul",
              { class: "work-list" },
              ...page.alerts.map((entry) => alertItem(entry, newsOf(entry, seen))),
            ),
        pager(page.offset, PAGE_SIZE, page.total, (offset) => choose({ alerts_from: offset })),
        page.alerts.some((entry) => newsOf(entry, seen)) && button(t("mark-as-seen"), acknowledge),
      ]);
    },
  };
}
