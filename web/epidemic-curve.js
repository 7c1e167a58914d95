// New cases by day of report or of onset, with what is incomplete and what is not drawn.

import { askForRefresh } from "./address.js";
import { curve } from "./charts.js";
import { card, counted, empty, h, remark, update } from "./dom.js";
import { t } from "./language.js";

/** @param {CasesOnDay[]} days @param {CurveNotes} notes */
function caveats(days, { by, incomplete_from, earlier_cases, undated_cases }) {
  const parts = [
    days.length > 0 && incomplete_from && t("days-incomplete", { date: incomplete_from.slice(0, 10) }),
    earlier_cases > 0 && t("not-drawn-earlier", { cases: counted(earlier_cases, "cases") }),
    undated_cases > 0 && t(`not-drawn-without-${by}`, { cases: counted(undated_cases, "cases") }),
  ];
  return remark(parts.filter(Boolean).join(" "));
}

export function epidemicCurve() {
  const options = ["report", "onset"].map((value) => h("option", { value }, t(`by-date-of-${value}`)));
  const [by, body] = [
    h("select", { "aria-label": t("date-of-curve") }, ...options),
    h("div", {}, empty(t("loading"))),
  ];
  by.addEventListener("change", askForRefresh);
  return {
    element: card(t("new-cases"), by, body),
    query: () => ({ by: by.value }),
    /** @param {CasesOnDay[]} all @param {CurveNotes & { time: Instant }} notes */
    show(all, notes) {
      const days = all.filter((entry) => entry.cases > 0);
      const counts = days.map((entry) => ({ day: entry.day, count: entry.cases }));
      const [today, said] = [notes.time?.slice(0, 10) ?? null, caveats(days, notes)];
      update(body, [counts, today, said.textContent], () => [
        curve(counts, "cases", body.clientWidth, today, notes.incomplete_from),
        said,
      ]);
    },
  };
}
