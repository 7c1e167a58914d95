// A whole small network, coloured by cluster, and for `gravity` its forest.

import { chosen, personAddress } from "./address.js";
import { get } from "./api.js";
import { asOf, backLink, card, clusterLink, counted, empty, h, remark, update } from "./dom.js";
import { t } from "./language.js";

/** @typedef {import("d3").SimulationNodeDatum & WholeNode} Placed */

const PADDING = 14;
const MOST_LINKS_DRAWN = 20_000;

/** Turning by the golden angle keeps clusters with close ids far apart in hue. @param {string | null} cluster */
const colourOf = (cluster) =>
  cluster ? d3.hcl((Number(cluster) * 137.5) % 360, 62, 58).formatHex() : "#8b95a1";

/** @param {WholeNode[]} nodes @param {number[][]} pairs */
function layOut(nodes, pairs) {
  /** @type {Placed[]} */
  const placed = nodes.map((node) => ({ ...node }));
  const links = pairs.map(([source, target]) => ({ source, target }));
  d3.forceSimulation(placed)
    .force("link", d3.forceLink(links).distance(18))
    .force("charge", d3.forceManyBody().strength(-30).theta(1.2))
    .force("x", d3.forceX().strength(0.06))
    .force("y", d3.forceY().strength(0.11))
    .alphaDecay(0.04)
    .stop()
    .tick(150);
  return placed;
}

/** @param {WholeNode[]} nodes @param {number[][]} pairs @param {number} width @param {HTMLElement} caption */
function drawing(nodes, pairs, width, caption) {
  const drawn = pairs.slice(0, MOST_LINKS_DRAWN);
  const placed = layOut(nodes, drawn);
  const [[left = 0, right = 0], [top = 0, bottom = 0]] = [
    d3.extent(placed, (node) => node.x),
    d3.extent(placed, (node) => node.y),
  ];
  const scale = Math.min(
    3,
    (width - 2 * PADDING) / (right - left + 1),
    (innerHeight * 0.8) / (bottom - top + 1),
  );
  const at = (/** @type {Placed} */ { x = 0, y = 0 }) => [
    width / 2 + (x - (left + right) / 2) * scale,
    PADDING + (y - top) * scale,
  ];
  const svg = d3
    .create("svg")
    .attr("class", "chart whole")
    .attr("viewBox", [0, 0, width, (bottom - top) * scale + 2 * PADDING]);
  svg
    .attr("role", "img")
    .attr(
      "aria-label",
      t("whole-label", { marks: counted(nodes.length, "marks"), links: counted(drawn.length, "links") }),
    );
  svg
    .append("path")
    .attr("class", "links")
    .attr("d", drawn.map(([a, b]) => `M${at(placed[a])}L${at(placed[b])}`).join(""));
  const size = Math.min(90, Math.max(14, 50 * scale));
  const tell = (/** @type {Placed} */ { id, cluster, is_setting }) =>
    caption.replaceChildren(
      cluster && !is_setting ? h("a", { href: personAddress(cluster, id) }, id) : id,
      ...(cluster ? [" · ", clusterLink(cluster)] : []),
    );
  svg
    .append("g")
    .selectAll("path")
    .data(placed)
    .join("path")
    .attr("transform", (node) => `translate(${at(node)})`)
    .attr("d", (node) =>
      node.is_setting
        ? d3.symbol(d3.symbolSquare, 2 * size)()
        : d3.symbol(d3.symbolCircle, node.is_case ? size : size / 2)(),
    )
    .attr("stroke", (node) => colourOf(node.cluster))
    .attr("fill", (node) => (node.is_case || node.is_setting ? colourOf(node.cluster) : "transparent"))
    .on("click", (_, node) => tell(node));
  return [
    h("div", {}, svg.node()),
    pairs.length > drawn.length && remark(t("only-links-drawn", { links: counted(drawn.length, "links") })),
  ];
}

/** @returns {View} */
export function wholeNetworkView() {
  document.title = `${t("whole-network")} · outbreakd`;
  const [links, forest, date] = [
    h("div", {}, empty(t("loading"))),
    h("div", {}),
    h("span", { class: "muted" }),
  ];
  const key = t("whole-key");
  const [linksCaption, forestCaption] = [remark(key), remark(t("forest-key"))];
  const forestCard = card(t("forest"), null, forest, forestCaption);
  forestCard.hidden = true;
  const title = h("div", { class: "controls" }, h("h1", {}, t("whole-network")), date);
  return {
    refreshMs: 60_000,
    element: h(
      "div",
      { class: "stack" },
      h("div", {}, backLink(), title),
      card(t("all-links"), null, links, linksCaption),
      forestCard,
    ),
    async refresh() {
      const which = { shard: chosen("shard") };
      /** @type {[WholeNetwork, Timeline]} */
      const [whole, { time }] = await Promise.all([get("network", which), get("timeline", which)]);
      update(date, time, () => asOf(time));
      linksCaption.hidden = whole.nodes.length === 0;
      forestCard.hidden = !whole.forest;
      const why = whole.is_too_large ? t("too-many-to-draw") : t("no-links-yet");
      update(links, whole, () =>
        whole.nodes.length
          ? drawing(whole.nodes, whole.links, links.clientWidth, linksCaption)
          : [empty(why)],
      );
      update(forest, whole, () =>
        whole.forest ? drawing(whole.nodes, whole.forest, forest.clientWidth, forestCaption) : [],
      );
    },
  };
}
