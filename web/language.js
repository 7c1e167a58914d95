// The reader's language, and its messages. They are those of the reports, from the files in `locales`.

const CHOICE_KEY = "outbreakd-language";
const ISOLATE_FROM_THE_RIGHT = "\u2067";
const ISOLATE_BY_FIRST_LETTER = "\u2068";
const END_OF_ISOLATE = "\u2069";
const RUNS_LEFTWARD = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Syriac}\p{Script=Thaana}]/u;
/** It stands on either side of an element's name in a message. No text has it, since it is no character. */
const MARK = "\uffff";

/** @param {string} name */
const fetchAsset = (name) => fetch(`/assets/${name}`, { signal: AbortSignal.timeout(15000) });

/** Each language's own name, by its tag. @type {Record<string, string>} */
export const languages = await (await fetchAsset("languages.json")).json();

const wishes = [
  new URLSearchParams(location.search).get("lang"),
  localStorage.getItem(CHOICE_KEY),
  ...navigator.languages.flatMap((tag) => [tag, tag.split("-")[0]]),
];
export const language = wishes.find((tag) => tag && Object.hasOwn(languages, tag)) ?? "en";

/** Ids and dates have Western digits in every language, so counts do too. */
export const locale = `${language}-u-nu-latn`;

const messages = new FluentBundle.FluentBundle(locale, { useIsolating: false });
for (const tag of new Set(["en", language])) {
  const text = await (await fetchAsset(`locales/${tag}.ftl`)).text();
  messages.addResource(new FluentBundle.FluentResource(text), { allowOverrides: true });
}

/** @param {string} id @param {Record<string, string | number>} values */
function format(id, values) {
  const pattern = messages.getMessage(id)?.value;
  if (!pattern) throw new Error(`there is no message ${id}`);
  return messages.formatPattern(pattern, values);
}

export const direction = format("language-direction", {});

/** Keeps a user's text from changing the order of the numbers beside it. @param {string} text */
export function isolate(text) {
  if (direction !== "rtl" && !RUNS_LEFTWARD.test(text)) return text;
  // A phrase of ours may have no letter outside its values, and would then be taken to run from the left.
  const isOurPhrase = direction === "rtl" && text.includes(END_OF_ISOLATE);
  return (isOurPhrase ? ISOLATE_FROM_THE_RIGHT : ISOLATE_BY_FIRST_LETTER) + text + END_OF_ISOLATE;
}

/** A list that reads in the language's direction, even if it has only numbers. @param {string[]} items */
export const inOrder = (items) => items.map(isolate).join(t("comma"));

/** A message. An id is passed as text, or it would get separators. @param {string} id @param {Record<string, string | number>} [values] */
export function t(id, values = {}) {
  const isolated = Object.entries(values).map(([name, value]) => [
    name,
    typeof value === "string" ? isolate(value) : value,
  ]);
  return format(id, Object.fromEntries(isolated));
}

/** A message with elements in it, such as links. @param {string} id @param {Record<string, string | number | Node>} values */
export function rich(id, values) {
  const marked = Object.entries(values).map(([name, value]) => [
    name,
    value instanceof Node
      ? MARK + name + MARK
      : typeof value === "string"
        ? value.replaceAll(MARK, "")
        : value,
  ]);
  const parts = t(id, Object.fromEntries(marked)).split(MARK);
  return parts.map((part, at) => (at % 2 ? /** @type {Node} */ (values[part]) : part));
}

/** @param {string} tag */
export function switchTo(tag) {
  localStorage.setItem(CHOICE_KEY, tag);
  const address = new URL(location.href);
  address.searchParams.delete("lang");
  history.replaceState(null, "", address);
  location.reload();
}
