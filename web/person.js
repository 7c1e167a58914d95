// The person who is picked, with each of their links.

import { personAddress } from "./address.js";
import { button, columns, day, h, remark, row, table } from "./dom.js";

const MOST_LINKS = 200;

/** @param {Link} link @param {string} id */
function relation({ infector, target_is_setting }, id) {
  if (target_is_setting) return "was at";
  if (infector === null) return "met";
  return infector === id ? "infected" : "was infected by";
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
    const status = member?.status ?? (elsewhere ? `in cluster ${elsewhere}` : "setting");
    return row(relation(link, person.id), name, status, link.contexts.join(", ") || "–", day(link.time));
  };
  const links = portrait.links
    .filter((link) => link.source === person.id || (link.target === person.id && !link.target_is_setting))
    .toSorted((a, b) => Number(a.infector === null) - Number(b.infector === null));
  const facts = [
    person.status,
    person.onset && `onset ${person.onset.slice(0, 10)}`,
    person.date && `${person.is_case ? "a case since" : "first named"} ${person.date.slice(0, 10)}`,
    person.label && `id ${person.id}`,
    person.generation && `generation ${person.generation}`,
    person.household && `household ${person.household}`,
    ...Object.entries(person.attributes).map(([name, values]) => `${name}: ${values.join(", ")}`),
  ];
  return [
    h("h3", {}, person.label ?? person.id),
    remark(facts.filter(Boolean).join(" · ")),
    table(
      "Links of this person",
      columns("Link", "With", "Status", "Context", "Date"),
      links.slice(0, MOST_LINKS).map(linkRow),
    ),
    links.length > MOST_LINKS && remark(`The first ${MOST_LINKS} links are listed. The download has all.`),
  ];
}
