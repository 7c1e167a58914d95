// The person who is picked, with each of their links.

import { personAddress } from "./address.js";
import { button, columns, day, h, remark, row, statusOf, table } from "./dom.js";
import { isolate, t } from "./language.js";

const MOST_LINKS = 200;

/** @param {Link} link @param {string} id */
function relation({ infector, target_is_setting }, id) {
  if (target_is_setting) return t("link-was-at");
  if (infector === null) return t("link-met");
  return t(infector === id ? "link-infected" : "link-infected-by");
}

/** @param {Portrait} portrait @param {ListedMember} person @param {(id: string) => void} pick */
export function personDetails(portrait, person, pick) {
  const members = new Map(portrait.members.map((member) => [member.id, member]));
  const linkRow = (/** @type {Link} */ link) => {
    const other = link.source === person.id ? link.target : link.source;
    const member = link.target_is_setting ? undefined : members.get(other);
    const elsewhere = !link.target_is_setting && link.target_cluster;
    const name = member
      ? button(other, () => pick(other), { class: "plain" })
      : elsewhere
        ? h("a", { href: personAddress(elsewhere, other) }, other)
        : other;
    const status = member ? statusOf(member) : elsewhere ? t("in-cluster", { id: elsewhere }) : t("setting");
    return row(relation(link, person.id), name, status, link.contexts.join(", ") || "–", day(link.time));
  };
  const links = portrait.links
    .filter((link) => link.source === person.id || (link.target === person.id && !link.target_is_setting))
    .toSorted((a, b) => Number(a.infector === null) - Number(b.infector === null));
  const facts = [
    statusOf(person),
    person.onset && t("onset-on", { date: person.onset.slice(0, 10) }),
    person.date && t(person.is_case ? "case-since" : "first-named", { date: person.date.slice(0, 10) }),
    person.label && t("id-named", { id: person.id }),
    person.generation && t("generation-numbered", { number: person.generation }),
    person.household && t("household-named", { name: person.household }),
    ...Object.entries(person.attributes).map(([name, values]) =>
      t("labelled", { label: name, text: values.join(", ") }),
    ),
  ];
  return [
    h("h3", {}, isolate(person.label ?? person.id)),
    remark(facts.filter(Boolean).join(" · ")),
    table(
      t("links-of-person"),
      columns(t("column-link"), t("column-with"), t("column-status"), t("column-context"), t("column-date")),
      links.slice(0, MOST_LINKS).map(linkRow),
    ),
    links.length > MOST_LINKS && remark(t("links-cut", { count: MOST_LINKS })),
  ];
}
