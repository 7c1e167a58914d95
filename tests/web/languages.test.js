// The page and its reports in each language, and for someone who has one district.

import assert from "node:assert/strict";
import { test } from "node:test";
import { as, assertAccessible, firstColumn, open, SIGN_IN, seen } from "./browser.js";
import { range, startDaemon } from "./daemon.js";

const outbreak = (setting, district = "North") =>
  range(6).flatMap((n) => [
    {
      type: "case",
      id: `${district}-${n}`,
      time: "2026-03-01",
      onset: "2026-02-27",
      attributes: { district },
    },
    { type: "exposure", case: `${district}-${n}`, setting, time: "2026-03-01" },
    { source: `${district}-${n}`, target: `${district}-k${n}`, time: "2026-03-01", target_status: "contact" },
  ]);

for (const [locale, sentence, width] of [
  ["fr-SN", "6 cas depuis le 1er mars 2026", 360],
  ["es-PE", "6 casos desde el 1 de marzo de 2026", 1280],
  ["pt-BR", "6 casos desde 1 de março de 2026", 360],
  ["ar-EG", "6 حالات", 360],
]) {
  test(`a browser in ${locale} gets each screen and the report in its language`, async (t) => {
    const daemon = await startDaemon(t);
    await daemon.post(outbreak("Mill 2"));
    const page = await open(t, daemon, "/", { locale, viewport: { width, height: 800 } });
    const report = await page.locator('a[href^="/v1/report"]').last().getAttribute("href");
    for (const [path, sign] of [
      ["/", ".work"],
      ["/alerts/1", "canvas"],
      ["/clusters/1", "canvas"],
      ["/people", "table"],
      ["/network", ".whole"],
      ["/upload", ".drop"],
      [report, ".listed"],
    ]) {
      await page.goto(daemon.url + path);
      await page.locator(sign).first().waitFor();
      const text = await page.locator("body").innerText();
      assert.doesNotMatch(
        text.replace("English", ""),
        /\b(the|and|of|with|cases|days|alert|cluster)\b|[{}]/i,
        path,
      );
      if (["/", report].includes(path)) assert.ok(text.includes(sentence), text);
      const { lang, dir } = await page.evaluate(() => ({
        lang: document.documentElement.lang,
        dir: document.dir,
      }));
      assert.deepEqual([lang, dir], [locale.slice(0, 2), locale === "ar-EG" ? "rtl" : "ltr"]);
      if (path !== report) await assertAccessible(page);
    }
  });
}

/** Where the last of each of these texts starts, within the element's only text. */
const placesOf = (element, texts) =>
  texts.map((text) => {
    const [range, at] = [document.createRange(), element.textContent.lastIndexOf(text)];
    range.setStart(element.firstChild, at);
    range.setEnd(element.firstChild, at + text.length);
    return range.getBoundingClientRect().left;
  });

test("the switch is remembered, and a value in the other script leaves the number beside it in place", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.post([...outbreak("السوق"), ...outbreak("Mill", "South")]);
  const page = await open(t, daemon, "/");
  const [market, count] = await page
    .locator(".findings li", { hasText: "السوق" })
    .evaluate(placesOf, ["السوق", "6"]);
  assert.ok(market < count);
  await page.getByLabel("Language").selectOption("ar");
  await seen(page, "قائمة العمل");
  await page.reload();
  const [mill, number] = await page
    .locator(".findings li", { hasText: "Mill" })
    .evaluate(placesOf, ["Mill", "6"]);
  assert.ok(number < mill);
});

test("no two dates of an axis overlap, in the language whose dates are widest", async (t) => {
  const daemon = await startDaemon(t);
  const later = outbreak("Mill").map((record, n) => {
    const time = new Date(Date.UTC(2026, 6, 16 + n)).toISOString();
    return { ...record, time, onset: time };
  });
  await daemon.post(later);
  const page = await open(t, daemon, "/alerts/1", { locale: "ar" });
  await page.locator(".transmission").waitFor();
  const gaps = await page.locator(".chart").evaluateAll((charts) =>
    charts.flatMap((chart) => {
      const dates = [...chart.querySelectorAll(".tick text")].filter((label) =>
        /\p{L}/u.test(label.textContent),
      );
      const boxes = dates.map((label) => label.getBoundingClientRect());
      return boxes.slice(1).map((box, at) => box.left - boxes[at].right);
    }),
  );
  assert.ok(gaps.length > 4 && Math.min(...gaps) > 5, String(gaps));
});

test("a district's investigator sees a shared outbreak whole, and only their own people in it", async (t) => {
  const areas = ["http.areas.attribute=district", "http.areas.groups.north=North"];
  const daemon = await startDaemon(t, { token: "a-token-for-the-tests", more: [...SIGN_IN, ...areas] });
  await daemon.post([...outbreak("Market"), ...outbreak("Market", "South")]);
  const page = await open(t, daemon, "/alerts/1", as("tracer-1", "tracers,north"));
  await seen(page, "12 cases since");
  await page.locator("canvas").waitFor();
  const listed = await firstColumn(page, "Table: Cases");
  assert.deepEqual(
    listed.slice(0, 6),
    range(6).map((n) => `North-${n}`),
  );
  assert.match(listed[6], /^\(other area \d+\)$/);
  assert.doesNotMatch(await page.content(), /South-/);
  await assertAccessible(page);
});
