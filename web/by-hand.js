// What investigators can say that the data does not: that there is an outbreak, or that two settings are one.

import { askForRefresh, goTo } from "./address.js";
import { get, post, withQuery } from "./api.js";
import { button, card, counted, day, h, notify, remark, sayFailed, smallForm, update } from "./dom.js";
import { mayReview } from "./session.js";

const SUGGESTIONS_SHOWN = 6;
const MERGES_SHOWN = 5;
/** Comparing all names is too much work for every refresh. */
const SUGGEST_EVERY_MS = 60_000;

/** @param {string} text Ids may hold spaces, so only commas part them. */
export const idsIn = (text) =>
  text
    .split(",")
    .map((id) => id.trim())
    .filter(Boolean);

/** @param {ReviewRequest} from @param {string} [shard] */
export async function openAlert(from, shard = "") {
  /** @type {AlertEntry | void} */
  const entry = await post(withQuery("alerts", { shard }), { ...from, take: true }).catch(
    sayFailed("Opening the alert"),
  );
  if (entry) goTo(`/alerts/${entry.alert}`);
}

/** @param {() => Query} scope A shard, or an alert. @returns {Part} */
export function settingMerges(scope) {
  const [suggestions, made] = [h("div", {}), h("div", {})];
  let askedAt = 0;

  /** @param {string} setting @param {string} into */
  async function merge(setting, into) {
    if (!confirm(`Count everyone at “${setting}” as having been at “${into}”? This cannot be undone.`))
      return false;
    const done = await post(withQuery("settings/merges", scope()), { setting, into }).catch(
      sayFailed("Merging the settings"),
    );
    if (done) notify("");
    askedAt = 0;
    askForRefresh();
    return done;
  }

  /** @param {Suggestion} pair */
  const suggestion = ({ setting, setting_cases, into, into_cases }) =>
    h(
      "p",
      { class: "controls" },
      h(
        "span",
        { class: "grow" },
        `“${setting}” (${counted(setting_cases, "case")}) may be “${into}” (${into_cases}).`,
      ),
      button("They are one", () => merge(setting, into), {
        "aria-label": `They are one: ${setting} and ${into}`,
      }),
    );

  /** @param {Merge} merged */
  const madeItem = ({ setting, into, author, time }) =>
    remark(day(time), ` ${author} said that “${setting}” is “${into}”.`);

  const form = smallForm(["The setting", "is the same as"], "Merge them", ([setting, into]) =>
    merge(setting, into),
  );
  return {
    element: h("div", {}, h("h3", {}, "Two names of one setting"), suggestions, form, made),
    async refresh() {
      if (Date.now() - askedAt < SUGGEST_EVERY_MS) return;
      /** @type {SettingMerges} */
      const merges = await get("settings/merges", scope());
      askedAt = Date.now();
      update(suggestions, merges.suggested, () =>
        merges.suggested.slice(0, SUGGESTIONS_SHOWN).map(suggestion),
      );
      update(made, merges.made, () => merges.made.slice(0, MERGES_SHOWN).map(madeItem));
    },
  };
}

/** The work list's card. @param {() => string} shard @returns {Part} */
export function byHand(shard) {
  const settings = settingMerges(() => ({ shard: shard() }));
  const opening = h(
    "div",
    {},
    h("h3", {}, "Open an alert"),
    smallForm(["On all cases at the setting"], "Open on the setting", ([setting]) =>
      openAlert({ setting }, shard()),
    ),
    smallForm(["On these people, with commas between"], "Open on them", ([ids]) =>
      openAlert({ include: idsIn(ids) }, shard()),
    ),
  );
  const element = card("By hand", null, h("div", { class: "pair" }, opening, settings.element));
  element.hidden = true;
  return {
    element,
    async refresh() {
      element.hidden = !mayReview();
      if (mayReview()) await settings.refresh();
    },
  };
}
