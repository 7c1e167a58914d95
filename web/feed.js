// Whether records are coming, so that a dead feed is not taken for the end of an epidemic.

import { card, counted, h } from "./dom.js";
import { me } from "./session.js";

const MINUTES_OF_SILENCE = 24 * 60;
/** An owner commits every ten seconds, even when it is idle. */
const SECONDS_UNTIL_STALE = 30;

/** @param {number} minutes */
function lengthOf(minutes) {
  if (minutes < 1) return "under a minute";
  if (minutes < 120) return counted(Math.floor(minutes), "minute");
  return minutes < 48 * 60
    ? counted(Math.floor(minutes / 60), "hour")
    : counted(Math.floor(minutes / 1440), "day");
}

export function feedStatus() {
  if (!me.is_live) return { text: "Replay of a file", isSilent: false };
  if ((me.age ?? 0) > SECONDS_UNTIL_STALE) {
    const text = `Out of date: this is how things stood ${lengthOf((me.age ?? 0) / 60)} ago. Nothing has been stored since.`;
    return { text, isSilent: true };
  }
  const { source } = me;
  if (source?.is_stale) {
    const since = source.heard ? ` for ${lengthOf((Date.now() - Date.parse(source.heard)) / 60_000)}` : "";
    return {
      text: `${source.system} has not been read${since}: ${source.trouble ?? "it does not answer"}.`,
      isSilent: true,
    };
  }
  if (source?.doubt)
    return { text: `Some of ${source.system} may be missing: ${source.doubt}.`, isSilent: true };
  if (source?.loading) return { text: `Loading from ${source.system}: ${source.loading}.`, isSilent: false };
  if (!me.last_record) return { text: "Live", isSilent: false };
  const minutes = (Date.now() - Date.parse(me.last_record)) / 60_000;
  return minutes < MINUTES_OF_SILENCE
    ? { text: `Live. The last record came ${lengthOf(minutes)} ago.`, isSilent: false }
    : { text: `No record for ${lengthOf(minutes)}. The feed may have stopped.`, isSilent: true };
}

export function howToFeed() {
  const code = (/** @type {string} */ text) => h("code", {}, text);
  const otherWay = me.input_topics.length
    ? ["Or produce records to the Kafka topic ", code(me.input_topics.join(", ")), "."]
    : ["Or post records, as JSON Lines, to ", code(`${location.origin}/v1/records`), "."];
  return card(
    "No data yet",
    null,
    h(
      "p",
      {},
      "To send a line list, run ",
      code("outbreakd send --cases FILE"),
      " with this daemon's settings.",
    ),
    h("p", {}, ...otherWay),
    h(
      "p",
      {},
      "To see the page with a made-up epidemic, stop the daemon and run ",
      code("outbreakd demo"),
      ".",
    ),
  );
}
