// The table of a cluster's members, cases first, and what can be downloaded of them.

import { download } from "./api.js";
import {
  button,
  card,
  columns,
  counted,
  day,
  h,
  pager,
  remark,
  row,
  sayFailed,
  statusOf,
  table,
  update,
} from "./dom.js";
import { t } from "./language.js";

const PAGE_SIZE = 20;

/** @param {(id: string) => void} pick */
export function memberTable(pick) {
  const body = h("div", {});
  let [id, offset] = ["", 0];
  /** @type {string | null} */
  let lastPicked = null;
  /** @param {string} label @param {string} route @param {string} ending */
  const save = (label, route, ending) =>
    button(label, () =>
      download(`clusters/${id}/${route}`, `cluster-${id}${ending}`).catch(sayFailed("failed-download")),
    );
  const downloads = h(
    "div",
    { class: "controls" },
    save(t("members-as-csv"), "members", ".csv"),
    save(t("links-as-csv"), "links", "-links.csv"),
    save("GraphML", "graphml", ".graphml"),
  );

  /** @param {ClusterDetail} cluster @param {string[]} attributes @param {string | null} picked */
  function show(cluster, attributes, picked) {
    id = cluster.id;
    const members = cluster.members.toSorted((a, b) => Number(b.is_case) - Number(a.is_case));
    if (picked !== lastPicked || offset >= members.length) {
      const place = Math.max(
        0,
        members.findIndex((member) => member.id === picked),
      );
      [offset, lastPicked] = [place - (place % PAGE_SIZE), picked];
    }
    const hasOnsets = members.some((member) => member.onset);
    const memberRow = (/** @type {Member} */ member) => {
      const values = new Map(Object.entries(member.attributes));
      const element = row(
        button(member.label ?? member.id, () => pick(member.id), { class: "plain" }),
        member.is_case ? h("strong", {}, statusOf(member)) : statusOf(member),
        member.status ? day(member.date) : "–",
        ...(hasOnsets ? [member.onset ? day(member.onset) : "–"] : []),
        ...attributes.map((name) => values.get(name)?.join(", ") ?? "–"),
      );
      element.classList.toggle("chosen", member.id === picked);
      return element;
    };
    const go = (/** @type {number} */ next) => {
      offset = next;
      show(cluster, attributes, picked);
    };
    const headers = columns(
      t("column-person"),
      t("column-status"),
      t("column-date"),
      ...(hasOnsets ? [t("column-onset")] : []),
      ...attributes,
    );
    update(body, [members, offset, picked], () => [
      table(t("table-of-members"), headers, members.slice(offset, offset + PAGE_SIZE).map(memberRow)),
      pager(offset, PAGE_SIZE, members.length, go),
      members.length < cluster.size && remark(counted(members.length, "members-cut")),
    ]);
  }

  return { element: card(t("members"), downloads, body), show };
}
