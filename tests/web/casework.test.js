// The work that follows an alert, as two investigators do it on the page.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { as, assertAccessible, firstColumn, open, SIGN_IN, search, seen, tab } from "./browser.js";
import { range, startDaemon } from "./daemon.js";

const day = (number) => new Date(Date.UTC(2026, 2, 1 + number)).toISOString().slice(0, 10);
const person = (id, on, status = "confirmed") => ({ type: "case", id, time: day(on), status });
const outbreak = (prefix, setting, size, on) =>
  range(size).flatMap((n) => [
    person(prefix + n, on),
    { type: "exposure", case: prefix + n, setting, time: day(on) },
  ]);
const daysPass = (first, last) =>
  range(3 * (last - first)).map((n) => person(`idle${first}-${n}`, first + Math.floor(n / 3), "contact"));
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function submit(page, label, text) {
  await page.getByLabel(label).fill(text);
  await page.keyboard.press("Enter");
}

async function start(t) {
  const daemon = await startDaemon(t, {
    token: "a-token-for-the-tests",
    more: [...SIGN_IN, "input.disease=cholera"],
  });
  await daemon.post([...daysPass(0, 1), ...outbreak("a", "Harbour canteen", 8, 0)]);
  await daemon.post([
    ...outbreak("b", "Kitchen", 6, 0),
    ...outbreak("c", "Harbor canteen", 2, 0),
    person("lone", 0),
    { source: "a1", target: "aunt", time: day(0), target_status: "contact" },
    { source: "c0", target: "uncle", time: day(0), target_status: "contact" },
  ]);
  return daemon;
}

test("one user names, joins and trims an outbreak, another parts it, and the register keeps it", async (t) => {
  let daemon = await start(t);
  const first = await open(t, daemon, "/alerts/1", as("tracer-1", "tracers"));
  await press(first, "Take");
  await submit(first, "Call it", "Harbour outbreak");
  await first.getByRole("heading", { name: "Harbour outbreak" }).waitFor();
  await submit(first, "same outbreak as alert", "2");
  await seen(first, "Of 14 cases");
  await seen(first, /tracer-1 joined alert 2 to alert 1$/);
  await press(first, "Take out a0");
  await seen(first, "Of 13 cases");
  await submit(first, "Put in these people", "nobody");
  await seen(first, 'nobody in the window has the id "nobody"');
  assert.ok((await first.evaluate(() => scrollY)) > 200);
  assert.ok((await first.getByRole("alert").boundingBox()).y >= 0);
  await submit(first, "Put in these people", "lone");
  await seen(first, "tracer-1 put lone in");
  await press(first, "Confirm");
  await seen(first, "tracer-1 set it to confirmed");
  await press(first, "Under follow-up");
  await seen(first, "Follow up until");
  assert.deepEqual(await firstColumn(first, "Table: Under follow-up"), ["aunt"]);
  await assertAccessible(first);

  await daemon.stop();
  daemon = await startDaemon(t, daemon);
  const second = await open(t, daemon, "/alerts/2", as("tracer-2", "tracers"));
  await seen(second, "Alert 2 goes on as alert 1");
  await press(second, "Take");
  await seen(second, "tracer-1 has taken it already");
  await press(second, "Part alert 2");
  await seen(second, "Of 8 cases");
  second.once("dialog", (dialog) => dialog.accept());
  await second.getByRole("button", { name: "They are one" }).click();
  await seen(second, "tracer-2 said that “Harbor canteen” is “Harbour canteen”");
  await seen(second, "Of 10 cases");
  const [report] = await Promise.all([
    second.waitForEvent("popup"),
    second.getByRole("link", { name: "Report" }).click(),
  ]);
  await report.getByRole("heading", { name: "Cholera: Harbour outbreak" }).waitFor();

  await daemon.post(daysPass(1, 200));
  await first.getByRole("link", { name: "Work list" }).click();
  await tab(first, "Register 1").click();
  await seen(first, "10 cases");
  await search(first, "harbour out");
  await first.getByRole("img", { name: /New cases by .* at most 10$/ }).waitFor();
  await seen(first, "Owner: tracer-1");
  await assertAccessible(first);
});

test("the lists are phoned from and downloaded, an alert is opened by hand, and growth is marked", async (t) => {
  const daemon = await start(t);
  const page = await open(t, daemon, "/", as("tracer-1", "tracers"));
  await seen(page, "Of them, 1 with no link");
  await seen(page, "The last record came under a minute ago");
  await page.getByRole("link", { name: "Whom to phone" }).click();
  await seen(page, "Follow up until");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "This list as CSV")]);
  const rows = readFileSync(await download.path(), "utf8")
    .trim()
    .split("\n");
  assert.deepEqual(
    rows.map((row) => row.split(",")).map((cells) => `${cells[0]} ${cells.at(-1).slice(0, 10)}`),
    ["id follow_up_", `aunt ${day(14)}`, `uncle ${day(14)}`],
  );
  await assertAccessible(page);

  await page.getByRole("link", { name: "Work list" }).click();
  await submit(page, "On all cases at the setting", "harbor canteen");
  await seen(page, "tracer-1 opened it");
  assert.deepEqual(await firstColumn(page, "Table: Cases"), ["c0", "c1"]);

  await page.close();
  await daemon.post(outbreak("d", "Kitchen", 1, 0));
  const later = await page.context().newPage();
  await later.goto(daemon.url);
  await seen(later, "grew since your last visit");
  assert.deepEqual(
    await later.locator(".work", { hasText: "grew since" }).getByRole("link").allInnerTexts(),
    ["Cases at Kitchen"],
  );
  await later.clock.install({ time: Date.now() + 3 * 86_400_000 });
  await later.reload();
  await seen(later, "No record for 3 days. The feed may have stopped.");
});
