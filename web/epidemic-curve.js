// New cases by day of report or of onset, with what is incomplete and what is not drawn.

import { askForRefresh } from "./address.js";
import { curve } from "./charts.js";
import { card, counted, empty, h, remark, update } from "./dom.js";

/** @param {CasesOnDay[]} days @param {CurveNotes} notes */
function caveats(days, { by, incomplete_from, earlier_cases, undated_cases }) {
  const parts = [
    days.length > 0 && incomplete_from && `Days from ${incomplete_from.slice(0, 10)} are still incomplete.`,
    earlier_cases > 0 && `Not drawn: ${counted(earlier_cases, "case")} from before the window.`,
    undated_cases > 0 && `Not drawn: ${counted(undated_cases, "case")} with no usable date of ${by}.`,
  ];
  return remark(parts.filter(Boolean).join(" "));
}

export function epidemicCurve() {
  const options = ["report", "onset"].map((value) => h("option", { value }, `by date of ${value}`));
  const [by, body] = [
    h("select", { "aria-label": "Date of the curve" }, ...options),
    h("div", {}, empty("Loading…")),
  ];
  by.addEventListener("change", askForRefresh);
  return {
    element: card("New cases", by, body),
    query: () => ({ by: by.value }),
    /** @param {CasesOnDay[]} all @param {CurveNotes & { time: Instant }} notes */
    show(all, notes) {
      const days = all.filter((entry) => entry.cases > 0);
      const counts = days.map((entry) => ({ day: entry.day, count: entry.cases }));
      const [today, said] = [notes.time?.slice(0, 10) ?? null, caveats(days, notes)];
      update(body, [counts, today, said.textContent], () => [
        curve(counts, "case", body.clientWidth, today, notes.incomplete_from),
        said,
      ]);
    },
  };
}
