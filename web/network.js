// The contact network, laid out by d3-force and drawn on a canvas, which copes with thousands.

import { button, card, clusterLink, counted, h, update } from "./dom.js";
import { isolate, rich, t } from "./language.js";

/** @typedef {{size: number, colour: string, shape: import("d3").SymbolType, isHollow?: boolean}} Look */
/** @typedef {import("d3").SimulationNodeDatum & {key: string, label: string, member?: Member, cluster?: string | null, isSetting?: boolean}} Dot */
/** @typedef {{source: Dot, target: Dot, isLeaving: boolean}} Tie */

// Okabe and Ito's colours stay apart under colour blindness; shapes say the same without colour.
const COLOURS = ["#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7"];
const SHAPES = [d3.symbolCircle, d3.symbolTriangle, d3.symbolDiamond, d3.symbolCross, d3.symbolStar];
const GREY = "#8b95a1";
/** @type {Record<"other" | "unknown" | "contact" | "setting" | "cluster", Look>} */
const LOOKS = {
  other: { size: 70, colour: GREY, shape: d3.symbolCircle },
  unknown: { size: 70, colour: GREY, shape: d3.symbolWye },
  contact: { size: 22, colour: GREY, shape: d3.symbolCircle, isHollow: true },
  setting: { size: 190, colour: "", shape: d3.symbolSquare },
  cluster: { size: 130, colour: GREY, shape: d3.symbolSquare, isHollow: true },
};
const MOST_OTHER_CLUSTERS = 12;
const MOST_LABELLED = 22;
const MOST_ZOOM = 2.2;

/** @param {Look} look @param {string} label */
function legendItem({ shape, colour, isHollow }, label) {
  const svg = d3
    .create("svg")
    .attr("viewBox", "-8 -8 16 16")
    .attr("width", 15)
    .attr("height", 15)
    .attr("aria-hidden", "true");
  const paint = colour || "currentColor";
  svg
    .append("path")
    .attr("d", d3.symbol(shape, 80)())
    .attr("fill", isHollow ? "none" : paint)
    .attr("stroke", paint);
  return h("li", {}, svg.node(), isolate(label));
}

/** Dots that are already drawn stay where they are. @param {Portrait & { id?: ClusterId }} portrait @param {Map<string, Dot>} earlier */
function build(portrait, earlier) {
  /** @type {Map<string, Dot>} */
  const dots = new Map();
  const add = (/** @type {Dot} */ dot) =>
    dots.get(dot.key) ?? dots.set(dot.key, Object.assign(earlier.get(dot.key) ?? {}, dot)).get(dot.key);
  for (const member of portrait.members) add({ key: `case ${member.id}`, label: member.id, member });
  // A cluster's members past the first page are not drawn, and are no other cluster either.
  const isLeaving = (/** @type {Link} */ link) =>
    !link.target_is_setting && !dots.has(`case ${link.target}`) && link.target_cluster !== portrait.id;
  const leaving = portrait.links.filter(isLeaving);
  const closest = d3
    .groupSort(
      leaving,
      (links) => -links.length,
      (link) => link.target_cluster,
    )
    .slice(0, MOST_OTHER_CLUSTERS);
  const farEnd = (/** @type {Link} */ link) => {
    if (link.target_is_setting)
      return add({ key: `setting ${link.target}`, label: link.target, isSetting: true });
    if (!isLeaving(link)) return dots.get(`case ${link.target}`);
    const key = `cluster ${link.target_cluster}`;
    return closest.includes(link.target_cluster)
      ? add({
          key,
          label: t("cluster-named", { id: link.target_cluster ?? "" }),
          cluster: link.target_cluster,
        })
      : undefined;
  };
  const ties = portrait.links.flatMap((link) => {
    const [source, target] = [dots.get(`case ${link.source}`), farEnd(link)];
    return source && target ? [{ source, target, isLeaving: isLeaving(link) }] : [];
  });
  return { dots, ties };
}

/** @param {Dot | undefined} dot @param {Tie[]} ties */
function describe(dot, ties) {
  if (!dot) return [t("network-help")];
  const links = counted(
    ties.filter((tie) => tie.source === dot || tie.target === dot).length,
    dot.isSetting ? "exposures" : "links",
  );
  if (dot.cluster) return rich("links-to", { links, cluster: clusterLink(dot.cluster) });
  return [h("strong", {}, dot.label), ` · ${links}`];
}

/** @param {(id: string | null) => void} onPick Told which person was picked here. */
export function network(onPick) {
  const canvas = h("canvas", {
    tabindex: "0",
    role: "img",
    "aria-label": t("network-label"),
  });
  const colourBy = h("select", {});
  const chooser = h("label", { class: "controls muted" }, t("colour-by"), colourBy);
  const [legend, details] = [
    h("ul", { class: "legend" }),
    h("p", { class: "picked muted", "aria-live": "polite" }),
  ];
  let { dots, ties } = { dots: /** @type {Map<string, Dot>} */ (new Map()), ties: /** @type {Tie[]} */ ([]) };
  /** @type {Map<string, Look>} */
  let looks = new Map();
  let [pickedKey, structure, followsLayout] = ["", "", true];
  let recolour = () => {};

  const zoom = /** @type {import("d3").ZoomBehavior<HTMLCanvasElement, unknown>} */ (d3.zoom());
  const surface = d3.select(canvas).call(zoom.scaleExtent([0.02, 12]));
  // The wheel alone is left to scroll the page.
  zoom.filter((event) => event.type !== "wheel" || event.ctrlKey || event.metaKey);
  zoom.on("zoom", (event) => {
    followsLayout &&= !event.sourceEvent;
    draw();
  });
  const layout = d3
    .forceSimulation(/** @type {Dot[]} */ ([]))
    .stop()
    .on("tick", settle);

  /** @param {Dot} dot */
  function lookOf(dot) {
    if (!dot.member) return dot.isSetting ? LOOKS.setting : LOOKS.cluster;
    if (!dot.member.is_case) return LOOKS.contact;
    const values = Object.hasOwn(dot.member.attributes, colourBy.value)
      ? dot.member.attributes[colourBy.value]
      : [];
    return (
      values.map((value) => looks.get(value)).find(Boolean) ??
      (values.length || !colourBy.value ? LOOKS.other : LOOKS.unknown)
    );
  }

  function settle() {
    if (!canvas.isConnected) return void layout.stop();
    if (!followsLayout) return draw();
    const [[left = 0, right = 0], [top = 0, bottom = 0]] = [
      d3.extent(dots.values(), (dot) => dot.x),
      d3.extent(dots.values(), (dot) => dot.y),
    ];
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const scale = Math.min(MOST_ZOOM, (width - 90) / (right - left + 1), (height - 60) / (bottom - top + 1));
    surface.call(
      zoom.transform,
      d3.zoomIdentity
        .translate(width / 2, height / 2)
        .scale(scale)
        .translate(-(left + right) / 2, -(top + bottom) / 2),
    );
  }

  function draw() {
    const [context, style, view] = [
      canvas.getContext("2d"),
      getComputedStyle(canvas),
      d3.zoomTransform(canvas),
    ];
    if (!context) return;
    [canvas.width, canvas.height] = [
      canvas.clientWidth * devicePixelRatio,
      canvas.clientHeight * devicePixelRatio,
    ];
    context.scale(devicePixelRatio, devicePixelRatio);
    const [ink, muted, faint, paper] = ["--ink", "--muted", "--faint", "--card"].map((name) =>
      style.getPropertyValue(name),
    );
    const at = (/** @type {Dot} */ dot) => view.apply([dot.x ?? 0, dot.y ?? 0]);
    const [picked, markScale] = [dots.get(pickedKey), Math.min(1.5, Math.max(0.1, view.k))];
    for (const tie of ties) {
      context.strokeStyle = tie.source === picked || tie.target === picked ? ink : faint;
      context.lineWidth = Math.min(1, Math.max(0.3, view.k));
      context.setLineDash(tie.isLeaving ? [4, 4] : []);
      context.beginPath();
      context.moveTo(...at(tie.source));
      context.lineTo(...at(tie.target));
      context.stroke();
    }
    context.setLineDash([]);
    for (const dot of dots.values()) {
      const { shape, size, colour, isHollow } = lookOf(dot);
      context.save();
      context.translate(...at(dot));
      context.beginPath();
      shape.draw(context, size * markScale * (dot === picked ? 2.5 : 1));
      [context.fillStyle, context.strokeStyle] = [
        isHollow ? paper : colour || ink,
        dot === picked ? ink : colour || ink,
      ];
      context.lineWidth = dot === picked ? 2 : 1;
      context.fill();
      context.stroke();
      context.restore();
    }
    Object.assign(context, {
      font: "11px system-ui, sans-serif",
      textAlign: "center",
      strokeStyle: paper,
      lineWidth: 3,
      lineJoin: "round",
    });
    for (const dot of dots.values()) {
      if (dot !== picked && !dot.isSetting && dots.size > MOST_LABELLED && view.k <= MOST_ZOOM) continue;
      const [[x, y], label] = [at(dot), dot.label.length > 26 ? `${dot.label.slice(0, 25)}…` : dot.label];
      context.fillStyle = dot.isSetting || dot === picked ? ink : muted;
      context.strokeText(label, x, y + 20);
      context.fillText(label, x, y + 20);
    }
  }

  /** @param {string} key */
  function pick(key) {
    pickedKey = key;
    update(details, [key, structure, dots.get(key)?.member], () => describe(dots.get(key), ties));
    draw();
  }

  /** @param {string} key */
  function pickHere(key) {
    pick(key);
    onPick(dots.get(key)?.member?.id ?? null);
  }

  canvas.addEventListener("click", (event) => {
    const view = d3.zoomTransform(canvas);
    pickHere(layout.find(...view.invert(d3.pointer(event)), 16 / view.k)?.key ?? "");
  });
  canvas.addEventListener("keydown", (event) => {
    const [keys, step] = [
      [...dots.keys()],
      { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key],
    ];
    if (!step) return;
    event.preventDefault();
    pickHere(keys.at((keys.indexOf(pickedKey) + step) % keys.length) ?? "");
  });
  colourBy.addEventListener("change", () => recolour());
  const zoomBy = (/** @type {number} */ factor) => () => {
    followsLayout = false;
    surface.call(zoom.scaleBy, factor);
  };
  const fit = () => {
    followsLayout = true;
    settle();
  };
  const buttons = [
    button("+", zoomBy(1.5), { "aria-label": t("zoom-in") }),
    button("−", zoomBy(1 / 1.5), { "aria-label": t("zoom-out") }),
    button(t("fit"), fit),
  ];
  const drawing = h("div", { class: "network" }, canvas, h("div", { class: "controls" }, ...buttons));

  function layOut() {
    const [isFirst, isLarge] = [layout.nodes().length === 0, dots.size > 500];
    for (const { source, target } of isFirst ? [] : ties) {
      for (const [fresh, near] of [
        [source, target],
        [target, source],
      ]) {
        if (fresh.x === undefined && near.x !== undefined) [fresh.x, fresh.y] = [near.x + 1, near.y];
      }
    }
    layout.force("link", null).nodes([...dots.values()]);
    layout.force(
      "link",
      d3.forceLink(ties).distance((tie) => (tie.target.member ? 26 : tie.isLeaving ? 80 : 48)),
    );
    layout.force(
      "charge",
      d3
        .forceManyBody()
        .strength((dot) => (isLarge ? -25 : -70) * ("member" in dot ? 1 : 4))
        .theta(isLarge ? 1.5 : 0.9),
    );
    layout.force("x", d3.forceX().strength(0.035)).force("y", d3.forceY().strength(0.08));
    layout.alpha(isFirst ? 1 : 0.3).alphaDecay(isLarge ? 0.06 : 0.023);
    // A small network is simply there. A large one unfolds frame by frame, so the page stays responsive.
    if (isLarge) layout.restart();
    else layout.stop().tick(300);
  }

  return {
    element: card(t("contact-network"), chooser, drawing, legend, details),
    /** @param {Portrait} portrait @param {string[]} attributes @param {string | null} person */
    show(portrait, attributes, person) {
      if (person !== null) pickedKey = `case ${person}`;
      ({ dots, ties } = build(portrait, dots));
      const chosen = colourBy.value;
      update(colourBy, attributes, () => attributes.map((name) => h("option", { value: name }, name)));
      if (attributes.includes(chosen)) colourBy.value = chosen;
      chooser.style.display = attributes.length ? "" : "none";
      const latest = JSON.stringify(ties.map((tie) => [tie.source.key, tie.target.key]));
      if (latest !== structure) layOut();
      structure = latest;
      recolour = () => {
        const values = portrait.shares
          .filter((share) => share.attribute === colourBy.value)
          .slice(0, COLOURS.length);
        looks = new Map(
          values.map(({ value }, rank) => [value, { size: 80, colour: COLOURS[rank], shape: SHAPES[rank] }]),
        );
        const inUse = new Set([...dots.values()].map(lookOf));
        const fixed = Object.entries({
          other: t(colourBy.value ? "other-case" : "case"),
          unknown: t("case-without-value"),
          contact: t("status-contact"),
          setting: t("setting"),
          cluster: t("others-by-cluster"),
        });
        const entries = [
          ...looks,
          ...fixed.map(
            ([kind, label]) =>
              /** @type {const} */ ([label, LOOKS[/** @type {keyof typeof LOOKS} */ (kind)]]),
          ),
        ];
        legend.replaceChildren(
          ...entries.filter(([, look]) => inUse.has(look)).map(([label, look]) => legendItem(look, label)),
        );
        pick(pickedKey);
      };
      settle();
      recolour();
    },
  };
}
