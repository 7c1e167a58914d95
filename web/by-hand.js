// What investigators can say that the data does not: that there is an outbreak, or that two settings are one.

import { askForRefresh, goTo } from "./address.js";
import { get, post, withQuery } from "./api.js";
import { button, card, counted, day, h, notify, remark, sayFailed, smallForm, update } from "./dom.js";
import { t } from "./language.js";
import { mayReview } from "./session.js";

const SUGGESTIONS_SHOWN = 6;
const MERGES_SHOWN = 5;
/** Comparing all names is too much work for every refresh. */
const SUGGEST_EVERY_MS = 60_000;

/** @param {string} text Ids may hold spaces, so only commas part them. */
export const idsIn = (text) =>
  text
    .split(/[,،]/)
    .map((id) => id.trim())
    .filter(Boolean);

/** @param {ReviewRequest} from @param {string} [shard] */
export async function openAlert(from, shard = "") {
  /** @type {AlertEntry | void} */
  const entry = await post(withQuery("alerts", { shard }), { ...from, take: true }).catch(
    sayFailed("failed-opening"),
  );
  if (entry) goTo(`/alerts/${entry.alert}`);
}

/** @param {() => Query} scope A shard, or an alert. @returns {Part} */
export function settingMerges(scope) {
  const [suggestions, made] = [h("div", {}), h("div", {})];
  let askedAt = 0;

  /** @param {string} setting @param {string} into */
  async function merge(setting, into) {
    if (!confirm(t("merge-question", { setting, into }))) return false;
    const done = await post(withQuery("settings/merges", scope()), { setting, into }).catch(
      sayFailed("failed-merging"),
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
        t("merge-suggestion", { setting, cases: counted(setting_cases, "cases"), into, count: into_cases }),
      ),
      button(t("they-are-one"), () => merge(setting, into), {
        "aria-label": t("they-are-one-named", { setting, into }),
      }),
    );

  /** @param {Merge} merged */
  const madeItem = ({ setting, into, author, time }) =>
    remark(day(time), " ", t("merge-made", { author, setting, into }));

  const form = smallForm([t("merge-setting"), t("merge-into")], t("merge-them"), ([setting, into]) =>
    merge(setting, into),
  );
  return {
    element: h("div", {}, h("h3", {}, t("two-names")), suggestions, form, made),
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
    h("h3", {}, t("open-an-alert")),
    smallForm([t("open-at-setting")], t("open-on-setting"), ([setting]) => openAlert({ setting }, shard())),
    smallForm([t("open-for-people")], t("open-on-them"), ([ids]) =>
      openAlert({ include: idsIn(ids) }, shard()),
    ),
  );
  const element = card(t("by-hand"), null, h("div", { class: "pair" }, opening, settings.element));
  element.hidden = true;
  return {
    element,
    async refresh() {
      element.hidden = !mayReview();
      if (mayReview()) await settings.refresh();
    },
  };
}
