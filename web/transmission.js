// Cases by onset, one to a line, with an arrow from each to those whom they infected.

import { daysToLabel } from "./charts.js";
import { counted, dateFormat, empty, h, remark } from "./dom.js";
import { t } from "./language.js";

const MOST_CASES = 300;
const MOST_LABELLED = 70;
const MARGIN = { top: 26, right: 16, bottom: 10, left: 16 };
const RADIUS = 5;

/** @param {Member} person */
const dateOf = (person) => d3.utcDay.floor(new Date(person.onset ?? person.date ?? 0));

/** Each case comes right after its infector, so that arrows are short. @param {Member[]} cases @param {Member[][]} arrows */
function inOrderOfInfection(cases, arrows) {
  const infectedBy = d3.group(arrows, ([from]) => from);
  const hasInfector = new Set(arrows.map(([, to]) => to));
  /** @type {Set<Member>} */
  const ordered = new Set();
  const place = (/** @type {Member} */ person) => {
    if (ordered.has(person)) return;
    ordered.add(person);
    for (const [, next] of d3.sort(infectedBy.get(person) ?? [], ([, to]) => dateOf(to))) place(next);
  };
  // Those with an infector come last, and are placed then only if they are in a circle.
  for (const person of d3.sort(cases, (person) => hasInfector.has(person), dateOf)) place(person);
  return [...ordered];
}

/** @param {Portrait} portrait @param {Map<string, Member>} cases */
function linksAmong(portrait, cases) {
  /** @type {{arrows: Member[][], lines: Member[][]}} */
  const { arrows, lines } = { arrows: [], lines: [] };
  for (const link of portrait.links) {
    const [source, target] = [cases.get(link.source), cases.get(link.target)];
    if (!source || !target || link.target_is_setting) continue;
    if (link.infector === null) lines.push([source, target]);
    else arrows.push(link.infector === source.id ? [source, target] : [target, source]);
  }
  return { arrows, lines };
}

/** @param {Portrait} portrait @param {number} width @param {string | null} picked @param {(id: string) => void} pick */
export function transmissionTimeline(portrait, width, picked, pick) {
  const dated = portrait.members.filter((member) => member.is_case && (member.onset ?? member.date));
  if (dated.length === 0) return [empty(t("no-dates-to-show"))];
  const shown = dated.slice(0, MOST_CASES);
  const { arrows, lines: meetings } = linksAmong(
    portrait,
    new Map(shown.map((person) => [person.id, person])),
  );
  // Beside arrows, every mere meeting would be clutter.
  const lines = meetings.filter((pair) => arrows.length === 0 || pair.some((person) => person.id === picked));
  const cases = inOrderOfInfection(shown, arrows);
  const hasLabels = cases.length <= MOST_LABELLED;
  const step = hasLabels ? 19 : Math.max(3, 900 / cases.length);
  const height = MARGIN.top + MARGIN.bottom + step * cases.length;
  const [first = new Date(), last = first] = d3.extent(cases, dateOf);
  const labelRoom = hasLabels ? Math.min(110, width / 4) : 0;
  const x = d3.scaleUtc(
    [d3.utcDay.offset(first, -1), d3.utcDay.offset(last, 1)],
    [MARGIN.left, width - MARGIN.right - labelRoom],
  );
  const lineOf = new Map(cases.map((person, line) => [person, line]));
  const at = (/** @type {Member} */ person) => [
    x(dateOf(person)),
    MARGIN.top + step * ((lineOf.get(person) ?? 0) + 0.5),
  ];

  const label = t("transmission-label", { cases: counted(cases.length, "cases"), count: arrows.length });
  const svg = d3.create("svg").attr("class", "chart transmission").attr("viewBox", [0, 0, width, height]);
  svg.attr("role", "img").attr("aria-label", label);
  const head = svg
    .append("marker")
    .attr("id", "arrowhead")
    .attr("viewBox", "0 -4 8 8")
    .attr("orient", "auto");
  head
    .attr("refX", 8 + RADIUS + 1)
    .attr("markerWidth", 7)
    .attr("markerHeight", 7)
    .attr("markerUnits", "userSpaceOnUse");
  head.append("path").attr("d", "M0,-4L8,0L0,4Z");
  const dates = d3
    .axisTop(x)
    .tickValues(daysToLabel(x))
    .tickFormat(dateFormat({ day: "numeric", month: "short" }));
  svg
    .append("g")
    .attr("transform", `translate(0,${MARGIN.top - 6})`)
    .call(dates.tickSize(MARGIN.top - 6 - height));

  /** Down from the one, then across to the other. @param {Member[]} pair */
  const elbow = ([from, to]) =>
    `M${at(from)}V${at(to)[1]}${at(from)[0] === at(to)[0] ? "" : `H${at(to)[0]}`}`;
  const classOf = (/** @type {string} */ kind) => (/** @type {Member[]} */ pair) =>
    pair.some((person) => person.id === picked) ? `${kind} picked-link` : kind;
  const straight = (/** @type {Member[]} */ [a, b]) => `M${at(a)}L${at(b)}`;
  svg
    .append("g")
    .selectAll("path")
    .data(lines)
    .join("path")
    .attr("class", classOf("met"))
    .attr("d", straight);
  svg
    .append("g")
    .selectAll("path")
    .data(arrows)
    .join("path")
    .attr("class", classOf("infected"))
    .attr("d", elbow)
    .attr("marker-end", "url(#arrowhead)");

  const marks = svg.append("g").selectAll("g").data(cases).join("g");
  marks.attr("class", (person) => (person.id === picked ? "case picked-case" : "case"));
  marks.attr("transform", (person) => `translate(${at(person)})`).on("click", (_, person) => pick(person.id));
  marks
    .append("circle")
    .attr("r", hasLabels ? RADIUS : 3)
    .classed("no-onset", (person) => !person.onset);
  marks.append("title").text((person) => `${person.id}: ${d3.utcFormat("%Y-%m-%d")(dateOf(person))}`);
  if (hasLabels)
    marks
      .append("text")
      .attr("x", 9)
      .attr("y", 4)
      .text((person) => (person.id.length > 16 ? `${person.id.slice(0, 15)}…` : person.id));

  const withoutOnset = cases.filter((person) => !person.onset).length;
  const key = [
    arrows.length > 0 ? t("key-arrows") : t("key-no-arrows"),
    lines.length > 0 && t("key-dashes"),
    lines.length < meetings.length && t("key-pick"),
    withoutOnset > 0 && counted(withoutOnset, "key-hollow"),
    dated.length > shown.length && counted(MOST_CASES, "key-cut"),
  ];
  return [h("div", {}, svg.node()), remark(key.filter(Boolean).join(" "))];
}
