// The screen on which spreadsheets go in: drop them, check how they are read and what would change, and confirm.

import { scope } from "./address.js";
import { post, withQuery } from "./api.js";
import {
  backLink,
  button,
  card,
  columns,
  count,
  counted,
  empty,
  h,
  notify,
  remark,
  row,
  sayFailed,
  table,
} from "./dom.js";
import { shardChoice } from "./filter.js";
import { t } from "./language.js";
import { recall, remember, requestOf, sketchCard } from "./upload-columns.js";

const MOST_MEBIBYTES = 16;

/** @param {File} file @returns {Promise<FileRequest>} */
function read(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () =>
      resolve({ name: file.name, content: String(reader.result).split("base64,")[1] ?? "" });
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

/** @param {UploadAnswer} answer @param {Effects} effects */
function outcome({ refusals, refused, remarks }, { people, meetings, before_window }) {
  const counts = (/** @type {string} */ label, /** @type {EffectCounts} */ { added, changed, unchanged }) =>
    row(label, ...[added, changed, unchanged].map(count));
  const reasons = refusals.map(({ file, line, reason }) =>
    row(file, String(line), h("span", { lang: "en" }, reason)),
  );
  return [
    table(
      t("upload-effects"),
      columns(t("column-records"), t("column-added"), t("column-changed"), t("column-unchanged")),
      [counts(t("column-people"), people), counts(t("links-and-exposures"), meetings)],
    ),
    before_window > 0 && h("p", { class: "alert" }, counted(before_window, "upload-too-old")),
    refused > 0 && h("h3", {}, counted(refused, "upload-refused")),
    refused > 0 &&
      table(t("upload-refusals"), columns(t("column-file"), t("column-line"), t("column-cause")), reasons),
    remarks.length > 0 &&
      h("ul", { class: "muted", lang: "en", dir: "ltr" }, ...remarks.map((text) => h("li", {}, text))),
  ];
}

/** @returns {View} */
export function uploadView() {
  document.title = `${t("upload-title")} · outbreakd`;
  const [picker, body] = [
    h("input", { type: "file", multiple: "" }),
    h("div", { class: "stack", "aria-live": "polite" }),
  ];
  const zone = h(
    "label",
    { class: "card drop" },
    h("strong", {}, t("drop-files")),
    picker,
    remark(t("upload-limits", { mebibytes: MOST_MEBIBYTES })),
  );
  const shards = shardChoice();
  /** @type {FileRequest[]} */
  let files = [];
  let requests = 0;

  /** Resolves to nothing if it failed, or if a later request has overtaken it. @param {TableRequest[]} tables */
  async function ask(tables, confirm = false) {
    const number = ++requests;
    body.inert = true;
    notify("");
    /** @type {UploadAnswer | void} */
    const answer = await post(withQuery("tables", { shard: scope().shard }), {
      files,
      tables,
      confirm,
    }).catch(sayFailed("failed-upload"));
    body.inert = number !== requests;
    return number === requests ? answer : undefined;
  }

  /** @param {Sketch[]} sketches */
  async function confirm(sketches) {
    const answer = await ask(sketches.map(requestOf), true);
    if (!answer?.effects) return;
    remember(sketches);
    [files, picker.value] = [[], ""];
    const onward = h("a", { class: "button", href: "/" }, t("see-work-list"));
    body.replaceChildren(card(t("upload-done"), onward, ...outcome(answer, answer.effects)));
    onward.focus();
  }

  /** @param {UploadAnswer} answer */
  function show(answer) {
    const { tables, effects } = answer;
    /** A table that has a problem is guessed anew, or the problem would pass for settled. @param {Sketch} sketch */
    const asBefore = (sketch) =>
      sketch.problem ? { ...requestOf(sketch), columns: null } : requestOf(sketch);
    const cards = tables.map((sketch) =>
      sketchCard(sketch, files[sketch.file].name, async (request) => {
        const focused = document.activeElement?.getAttribute("aria-label");
        const next = await ask(tables.map((other) => (other === sketch ? request : asBefore(other))));
        if (next) show(next);
        [...body.querySelectorAll("select")]
          .find((menu) => menu.getAttribute("aria-label") === focused)
          ?.focus();
      }),
    );
    const decision =
      effects &&
      card(
        t("upload-effects"),
        button(t("confirm"), () => confirm(tables)),
        ...outcome(answer, effects),
      );
    body.replaceChildren(...cards, decision ?? "");
  }

  /** @param {File[]} chosen */
  async function start(chosen) {
    if (chosen.length === 0) return;
    body.replaceChildren();
    if (d3.sum(chosen, (file) => file.size) > MOST_MEBIBYTES * 2 ** 20)
      return notify(t("upload-too-large", { mebibytes: MOST_MEBIBYTES }));
    body.replaceChildren(empty(t("loading")));
    files = await Promise.all(chosen.map(read));
    const guessed = await ask([]);
    if (!guessed) return body.replaceChildren();
    const plans = guessed.tables.map(recall);
    if (!plans.some(Boolean)) return show(guessed);
    const recalled = await ask(
      guessed.tables.map(({ file, kind, sheet }, at) => plans[at] ?? { file, kind, sheet }),
    );
    show(recalled ?? guessed);
    if (recalled) notify(t("plan-recalled"));
  }

  picker.addEventListener("change", () => start([...(picker.files ?? [])]).catch(sayFailed("failed-upload")));
  // A file that misses the box would be opened by the browser, in place of the page.
  document.ondragover = document.ondrop = (event) => {
    if (!zone.isConnected) return;
    event.preventDefault();
    if (event.type === "drop")
      start([...(event.dataTransfer?.files ?? [])]).catch(sayFailed("failed-upload"));
  };
  const heading = h(
    "div",
    { class: "controls" },
    h("h1", { class: "grow" }, t("upload-title")),
    shards.element,
  );
  return {
    refreshMs: 15000,
    element: h("div", { class: "stack" }, h("div", {}, backLink(), heading), zone, body),
    refresh: shards.refresh,
  };
}
