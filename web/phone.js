// The screen of lists to phone from, under the same filter as the work list.

import { scope } from "./address.js";
import { backLink, h } from "./dom.js";
import { filterControls } from "./filter.js";
import { t } from "./language.js";
import { peopleLists, phoneLists } from "./people-list.js";

const PAGE_SIZE = 25;

/** @returns {View} */
export function phoneView() {
  document.title = `${t("whom-to-phone")} · outbreakd`;
  const [filter, lists] = [filterControls(), peopleLists(t("lists"), PAGE_SIZE)];
  const heading = h(
    "div",
    { class: "controls" },
    h("h1", { class: "grow" }, t("whom-to-phone")),
    filter.element,
  );
  return {
    // Each look at people is a line in the audit log.
    refreshMs: 15000,
    element: h("div", { class: "stack" }, h("div", {}, backLink(), heading), lists.element),
    async refresh() {
      await filter.refresh();
      await lists.show(phoneLists(scope()));
    },
  };
}
