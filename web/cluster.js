// One cluster: who is in it, how they are linked, and why it alerted.

import { overviewAddress } from "./address.js";
import { alertCases } from "./alert-cases.js";
import { ApiError, get } from "./api.js";
import { curve, shareRow } from "./charts.js";
import {
  asOf,
  badge,
  card,
  clusterLink,
  columns,
  count,
  counted,
  day,
  empty,
  figure,
  h,
  notify,
  remark,
  reportLink,
  row,
  table,
  update,
} from "./dom.js";
import { map } from "./map.js";
import { memberTable } from "./members.js";
import { network } from "./network.js";
import { personDetails } from "./person.js";
import { endingOf, reviewCard } from "./review.js";
import { seesPeople } from "./session.js";
import { tracingFigures } from "./tracing.js";
import { transmissionTimeline } from "./transmission.js";

const VALUES_SHOWN = 4;
const GATHERINGS_SHOWN = 12;

/** @param {Episode} episode */
function episodeItem({ time, what, other, cases }) {
  const size = counted(cases, "case");
  const story = {
    absorbed: [`Absorbed cluster ${other}, with ${size}`],
    split_off: [`${size} split off as `, clusterLink(other)],
    split_from: ["Split off ", clusterLink(other), `, with ${size}`],
    alert: [`Alert raised, at ${size}`],
    resolved: [`Alert resolved, at ${size}`],
  }[what];
  return h("li", {}, h("span", { class: "muted" }, day(time)), h("span", {}, ...story));
}

/** @param {ClusterDetail} cluster */
function figures(cluster) {
  const contacts = cluster.size - cluster.cases;
  return [
    figure("Cases", count(cluster.cases), contacts > 0 && `And ${counted(contacts, "contact")}.`),
    figure(
      `Last ${cluster.recent_days} days`,
      cluster.recent_cases ? `+${count(cluster.recent_cases)}` : "0",
      null,
    ),
    figure(
      "Links",
      count(cluster.inside_links),
      cluster.leaving_links > 0 && `And ${count(cluster.leaving_links)} to other clusters.`,
    ),
    figure("Last activity", day(cluster.active), null),
  ];
}

/** The attribute that stands out comes first. @param {ClusterDetail} cluster */
function attributesOf(cluster) {
  const names = cluster.shares.map((share) => share.attribute).sort();
  return [...new Set([...(cluster.main_value ? [cluster.main_value.attribute] : []), ...names])];
}

/** @param {ClusterDetail} cluster */
function shares(cluster) {
  if (cluster.shares.length === 0) return [empty("No attributes are known for these cases.")];
  const rows = (/** @type {string} */ name) =>
    cluster.shares
      .filter((share) => share.attribute === name)
      .slice(0, VALUES_SHOWN)
      .map(shareRow);
  return [
    h("p", { class: "muted" }, "The share in this cluster, and in grey among all cases."),
    ...attributesOf(cluster).flatMap((name) => [h("h3", {}, name), ...rows(name)]),
  ];
}

/** @param {string} kind @param {Gathering[]} gatherings */
function gatheringTable(kind, gatherings) {
  const rows = gatherings
    .slice(0, GATHERINGS_SHOWN)
    .map(({ name, cases, people, first, last }) =>
      row(name, count(cases), count(people), day(first), day(last)),
    );
  return (
    rows.length > 0 &&
    table(`Table of each ${kind.toLowerCase()}`, columns(kind, "Cases", "People", "First", "Last"), rows)
  );
}

/** @param {ClusterDetail} cluster */
function heading(cluster) {
  const { id, split_from } = cluster;
  const origin = split_from
    ? [" · split off ", clusterLink(split_from), cluster.alert ? "" : ", and no new outbreak"]
    : [];
  const date = h("span", { class: "muted grow" }, ...asOf(cluster.time), ...origin);
  const report = reportLink("Report", `clusters/${id}/report`, `cluster-${id}.html`);
  return h("div", { class: "controls" }, h("h1", {}, `Cluster ${id}`), badge(cluster), date, report);
}

/** @param {string} alert @returns {Promise<AlertEntry | undefined>} */
const findAlert = async (alert) => /** @type {AlertPage} */ (await get("alerts", { alert })).alerts[0];

/** The alert that it was merged into in the end, or else itself. @param {AlertEntry} entry @returns {Promise<AlertEntry>} */
async function carriedOnIn(entry) {
  const heir = entry.resolved?.into_alert && (await findAlert(entry.resolved.into_alert));
  return heir ? carriedOnIn(heir) : entry;
}

/** The parts that name people, which a viewer does not get. @param {string | null} picked */
function peopleParts(picked) {
  let redraw = () => {};
  /** @param {string | null} id */
  const pick = (id) => {
    picked = id;
    redraw();
    person.scrollIntoView({ block: "nearest" });
  };
  const [timeline, places] = [h("div", {}), h("div", {})];
  const person = h("div", { class: "person", "aria-live": "polite" });
  const [contacts, members] = [network(pick), memberTable(pick)];
  const cards = {
    timeline: card("Who infected whom", null, timeline),
    person: card("Person", null, person),
    network: contacts.element,
    map: card("Map", null, places),
    members: members.element,
  };
  /** @param {ClusterDetail} cluster */
  function show(cluster) {
    redraw = () => show(cluster);
    for (const element of Object.values(cards)) element.hidden = !seesPeople();
    if (!seesPeople()) return;
    const [people, member] = [
      [cluster.members, cluster.links],
      cluster.members.find(({ id }) => id === picked),
    ];
    const located = cluster.members.filter((member) => member.location);
    cards.map.hidden = located.length === 0;
    update(timeline, [people, picked], () =>
      transmissionTimeline(cluster, timeline.clientWidth, picked, pick),
    );
    update(places, located, () => (located.length ? map(located, places.clientWidth, pick) : []));
    update(person, [people, picked], () =>
      member
        ? personDetails(cluster, member, pick)
        : [remark("Pick someone in a drawing or in the table to see their links.")],
    );
    members.show(cluster, attributesOf(cluster), picked);
    contacts.show(cluster, attributesOf(cluster), picked);
  }
  return { cards, show };
}

/**
 * @param {string} path `clusters/ID` or `alerts/ID`
 * @param {string | null} sought A person to point out.
 * @returns {View}
 */
export function clusterView(path, sought) {
  const [title, epidemic, attributes, gatherings, tracing] = [0, 1, 2, 3, 4].map(() => h("div", {}));
  const facts = h("dl", { class: "figures" });
  const history = h("ul", { class: "history", tabindex: "0", "aria-label": "Changes" });
  const [review, cases, people] = [reviewCard(), alertCases(), peopleParts(sought)];
  const where = card("Settings and contexts", null, gatherings);
  const { cards } = people;
  const details = h(
    "div",
    { class: "stack" },
    h("div", { class: "card" }, facts),
    h(
      "div",
      { class: "wide-pair" },
      h(
        "div",
        { class: "stack" },
        cards.timeline,
        cards.person,
        cards.network,
        card("Tracing", null, tracing),
        where,
      ),
      h(
        "div",
        { class: "stack" },
        card("Epidemic curve", null, epidemic),
        card("Attributes", null, attributes),
        cards.map,
        card("History", null, history),
      ),
    ),
    cards.members,
  );
  const back = h("a", { href: overviewAddress(), class: "muted" }, "← Work list");
  const content = h(
    "div",
    { class: "stack" },
    h("div", {}, back, title),
    review.element,
    cases.element,
    details,
  );
  const element = h("div", {}, empty("Loading…"));

  /** @param {ClusterDetail} cluster */
  function show(cluster) {
    document.title = `Cluster ${cluster.id} · outbreakd`;
    update(title, [cluster.id, cluster.time, badge(cluster).textContent], () => [heading(cluster)]);
    update(facts, cluster, () => figures(cluster));
    const days = cluster.curve.map((entry) => ({ day: entry.day, count: entry.cases }));
    update(epidemic, [days, cluster.time], () => [curve(days, "case", epidemic.clientWidth, cluster.time)]);
    update(attributes, cluster.shares, () => shares(cluster));
    update(tracing, cluster.tracing, () => tracingFigures(cluster.tracing, cluster.recent_days));
    where.hidden = cluster.settings.length + cluster.contexts.length === 0;
    update(gatherings, [cluster.settings, cluster.contexts], () => [
      gatheringTable("Setting", cluster.settings),
      gatheringTable("Context", cluster.contexts),
    ]);
    const birth = h("li", {}, h("span", { class: "muted" }, day(cluster.born)), "First seen");
    update(history, [cluster.history, cluster.born], () => [
      ...cluster.history.map(episodeItem),
      !cluster.split_from && birth,
    ]);
    people.show(cluster);
  }

  /** A resolved alert outlives its cluster. @param {AlertEntry | undefined} asked @returns {Promise<ClusterDetail | null>} */
  const findCluster = (asked) =>
    get(path).catch((error) =>
      asked && error instanceof ApiError && error.status === 404 ? null : Promise.reject(error),
    );

  /** @param {ClusterDetail} cluster */
  function followMerge(cluster) {
    if (!path.startsWith("clusters/") || path === `clusters/${cluster.id}`) return;
    notify(`Cluster ${path.slice("clusters/".length)} has merged into cluster ${cluster.id}.`);
    path = `clusters/${cluster.id}`;
    window.history.replaceState(null, "", `/${path}${location.hash}`);
  }

  return {
    element,
    // Each look at people is a line in the audit log.
    refreshMs: 5000,
    async refresh() {
      const asked = path.startsWith("alerts/") ? await findAlert(path.slice("alerts/".length)) : undefined;
      const cluster = await findCluster(asked);
      const alert = asked
        ? await carriedOnIn(asked)
        : cluster?.alert
          ? await findAlert(cluster.alert.id)
          : undefined;
      await cases.show(alert);
      if (!element.isConnected) return;
      if (!content.isConnected) element.replaceChildren(content);
      if (asked?.resolved) notify(`Alert ${asked.alert}. ${endingOf(asked.resolved)}`);
      review.show(alert, cluster?.alerts ?? []);
      details.hidden = !cluster;
      if (!cluster) return update(title, path, () => [h("h1", {}, `Alert ${asked?.alert}`)]);
      followMerge(cluster);
      show(cluster);
    },
  };
}
