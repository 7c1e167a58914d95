// Lists of people, paged by the daemon: an outbreak's cases, and whom to phone.

import { askForRefresh, personAddress } from "./address.js";
import { download, get, withQuery } from "./api.js";
import {
  button,
  card,
  clusterLink,
  columns,
  counted,
  day,
  empty,
  h,
  pager,
  remark,
  row,
  sayFailed,
  table,
  update,
} from "./dom.js";
import { t } from "./language.js";

/** @typedef {{label: string, meaning: string, path: string, query: Query, action?: (person: ListedPerson) => Node}} List */

/** @param {Query} scope The filter, or an alert. @returns {List[]} */
export function phoneLists(scope) {
  return ["follow_up", "no_source", "not_known_contact"].map((list) => ({
    label: t(`list-${list}`),
    meaning: t(`list-${list}-meaning`),
    path: "people",
    query: { ...scope, list },
  }));
}

/** @param {List} list @param {ListedPerson[]} people */
function peopleTable({ label, action }, people) {
  const attributes = [...new Set(people.flatMap((person) => Object.keys(person.attributes)))].sort();
  const isFollowUp = people.some((person) => person.follow_up_ends);
  /** @param {ListedPerson} person */
  function personRow(person) {
    const { id, cluster, date, met_case = "", met_on = null, follow_up_ends = null } = person;
    const values = new Map(Object.entries(person.attributes));
    return row(
      cluster && person.status ? h("a", { href: personAddress(cluster, id) }, id) : id,
      ...(isFollowUp ? [met_case, day(met_on), day(follow_up_ends)] : [person.status ? day(date) : "–"]),
      cluster ? clusterLink(cluster, cluster) : t("none"),
      ...attributes.map((name) => values.get(name)?.join(", ") ?? "–"),
      ...(action ? [person.status && action(person)] : []),
    );
  }
  const first = isFollowUp
    ? [t("column-contact"), t("column-met"), t("column-on"), t("column-until")]
    : [t("column-case"), t("column-reported")];
  const headers = columns(
    ...first,
    t("column-cluster"),
    ...attributes,
    ...(action ? [t("column-change")] : []),
  );
  return table(t("table-of", { what: label }), headers, people.map(personRow));
}

/** A card with a tab for each list. @param {string} title @param {number} pageSize */
export function peopleLists(title, pageSize) {
  let [tab, offset] = [0, 0];
  const [tabs, body] = [h("div", { class: "controls tabs" }), h("div", {})];
  /** @param {number} nextTab @param {number} nextOffset */
  const go = (nextTab, nextOffset) => {
    [tab, offset] = [nextTab, nextOffset];
    askForRefresh();
  };
  /** @param {List} list */
  const save = ({ label, path, query }) =>
    download(
      withQuery(path, { ...query, format: "csv" }),
      `${label.toLowerCase().replaceAll(" ", "-")}.csv`,
    ).catch(sayFailed("failed-download"));

  return {
    element: card(title, tabs, body),
    /** @param {List[]} lists */
    async show(lists) {
      const [shown, list] = [tab, lists[tab]];
      /** @type {PeoplePage} */
      const page = await get(list.path, { ...list.query, limit: pageSize, offset });
      if (page.people.length === 0 && offset > 0) return go(tab, 0);
      update(tabs, [shown, lists], () => [
        ...lists.map(({ label }, at) =>
          button(label, () => go(at, 0), { "aria-pressed": String(at === shown) }),
        ),
        button(t("list-as-csv"), () => save(list)),
      ]);
      update(body, [page, list], () => [
        remark(`${list.meaning} ${counted(page.total, "in-all")}`),
        page.total === 0 ? empty(t("nobody-listed")) : peopleTable(list, page.people),
        pager(page.offset, pageSize, page.total, (next) => go(shown, next)),
      ]);
    },
  };
}
