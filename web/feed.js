// Whether records are coming, so that a dead feed is not taken for the end of an epidemic.

import { card, counted, h } from "./dom.js";
import { rich, t } from "./language.js";
import { mayUpload, me } from "./session.js";

const MINUTES_OF_SILENCE = 24 * 60;
/** An owner commits every ten seconds, even when it is idle. */
const SECONDS_UNTIL_STALE = 30;

/** @param {number} minutes */
function lengthOf(minutes) {
  if (minutes < 1) return t("under-a-minute");
  if (minutes < 120) return counted(Math.floor(minutes), "minutes");
  return minutes < 48 * 60
    ? counted(Math.floor(minutes / 60), "hours")
    : counted(Math.floor(minutes / 1440), "days");
}

export function feedStatus() {
  if (!me.is_live) return { text: t("replay-of-a-file"), isSilent: false };
  if ((me.age ?? 0) > SECONDS_UNTIL_STALE) {
    const text = t("out-of-date", { length: lengthOf((me.age ?? 0) / 60) });
    return { text, isSilent: true };
  }
  const { source } = me;
  if (source?.is_stale) {
    const values = { system: source.system, cause: source.trouble ?? t("source-silent") };
    const length = source.heard && lengthOf((Date.now() - Date.parse(source.heard)) / 60_000);
    return {
      text: length ? t("source-unread-for", { ...values, length }) : t("source-unread", values),
      isSilent: true,
    };
  }
  if (source?.doubt)
    return { text: t("source-incomplete", { system: source.system, cause: source.doubt }), isSilent: true };
  if (source?.loading)
    return {
      text: t("source-loading", { system: source.system, progress: source.loading }),
      isSilent: false,
    };
  if (!me.last_record) return { text: t("live"), isSilent: false };
  const minutes = (Date.now() - Date.parse(me.last_record)) / 60_000;
  return minutes < MINUTES_OF_SILENCE
    ? { text: t("live-since", { length: lengthOf(minutes) }), isSilent: false }
    : { text: t("feed-silent", { length: lengthOf(minutes) }), isSilent: true };
}

export function howToFeed() {
  const code = (/** @type {string} */ text) => h("code", { dir: "ltr" }, text);
  const ways = [
    mayUpload() && rich("feed-by-upload", { link: h("a", { href: "/upload" }, t("upload-title")) }),
    rich("feed-by-command", { command: code("outbreakd send --cases FILE") }),
    me.input_topics.length
      ? rich("feed-by-kafka", { topic: code(me.input_topics.join(", ")) })
      : rich("feed-by-post", { address: code(`${location.origin}/v1/records`) }),
    rich("feed-by-demo", { command: code("outbreakd demo") }),
  ];
  return card(t("no-data-yet"), null, ...ways.map((way) => way && h("p", {}, ...way)));
}
