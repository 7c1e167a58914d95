// The table of an alert's own cases, whichever clusters they are in.

import { askForRefresh, personAddress } from "./address.js";
import { download, get } from "./api.js";
import { button, card, clusterLink, columns, day, h, pager, row, sayFailed, table, update } from "./dom.js";
import { seesPeople } from "./session.js";

const PAGE_SIZE = 10;

/** @param {PeoplePage} page */
function caseTable({ people }) {
  const attributes = [...new Set(people.flatMap((person) => Object.keys(person.attributes)))].sort();
  const caseRow = (/** @type {ListedPerson} */ { id, cluster, date, attributes: values }) =>
    row(
      cluster ? h("a", { href: personAddress(cluster, id) }, id) : id,
      day(date),
      cluster ? clusterLink(cluster, cluster) : "–",
      ...attributes.map((name) => new Map(Object.entries(values)).get(name)?.join(", ") ?? "–"),
    );
  return table(
    "Table of the alert's cases",
    columns("Case", "Date", "Cluster", ...attributes),
    people.map(caseRow),
  );
}

export function alertCases() {
  let [alert, offset] = ["", 0];
  const body = h("div", {});
  const save = () =>
    download(`alerts/${alert}/cases?format=csv`, `alert-${alert}.csv`).catch(sayFailed("The download"));
  const element = card("The alert's cases", button("Cases as CSV", save), body);
  element.hidden = true;
  const go = (/** @type {number} */ next) => {
    offset = next;
    askForRefresh();
  };
  return {
    element,
    /** @param {AlertEntry | undefined} entry */
    async show(entry) {
      if (entry && entry.alert !== alert) [alert, offset] = [entry.alert, 0];
      /** @type {PeoplePage | undefined} */
      const page =
        entry && seesPeople() ? await get(`alerts/${alert}/cases`, { limit: PAGE_SIZE, offset }) : undefined;
      element.hidden = !page?.total;
      if (!page) return;
      if (page.people.length === 0 && offset > 0) return go(0);
      update(body, page, () => [caseTable(page), pager(offset, PAGE_SIZE, page.total, go)]);
    },
  };
}
