// A field epidemiologist's spreadsheet, from the browser to an alert.

import assert from "node:assert/strict";
import { test } from "node:test";
import { as, assertAccessible, firstColumn, open, SIGN_IN, seen } from "./browser.js";
import { startDaemon } from "./daemon.js";

const confirm = (page) => page.getByRole("button", { name: "Confirm", exact: true });
const effects = (page) =>
  page.getByRole("group", { name: "What it changes" }).locator("tbody tr").allInnerTexts();

test("an untidy workbook is uploaded, corrected and confirmed, and is read the same way next week", async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, daemon, "/");
  await page.getByRole("link", { name: "Upload a line list" }).click();
  await page.getByLabel("Drop your files").setInputFiles("tests/data/field.xlsx");
  await seen(page, "could have the day or the month first");
  assert.deepEqual((await firstColumn(page, "Table: field.xlsx")).slice(0, 2), ["00001", "00002"]);
  await page.getByLabel("Use of the column Vu le").selectOption({ label: "date, day first" });
  await seen(page, "is a footnote");
  await page.getByLabel("Use of the column Où").selectOption({ label: "setting" });
  await seen(page, 'Cantine du port" (8)');
  assert.deepEqual(await effects(page), ["People\t12\t0\t0", "Links and exposures\t9\t0\t0"]);
  assert.equal((await (await daemon.get("/v1/totals")).json()).cases, 0);
  await assertAccessible(page);
  await confirm(page).click();
  await page.getByRole("link", { name: "See the work list" }).click();
  await seen(page, "8 cases since 1 May 2026, from 8 households as far as is known, were at Cantine du port");

  await page.getByRole("link", { name: "Upload", exact: true }).click();
  await page.getByLabel("Drop your files").setInputFiles("tests/data/field.xlsx");
  await seen(page, "as you last confirmed them");
  assert.deepEqual(await effects(page), ["People\t0\t0\t12", "Links and exposures\t0\t0\t9"]);
});

test("a feeder is asked about doubtful dates, and an investigator cannot upload", async (t) => {
  const daemon = await startDaemon(t, { more: [...SIGN_IN, "http.roles.feeder=clerks"] });
  const file = { name: "<b>list.csv", mimeType: "text/csv", buffer: Buffer.from("id,date\nA,03/04/2026\n") };
  const page = await open(t, daemon, "/", as("clerk-1", "clerks"));
  await page.getByRole("link", { name: "Upload", exact: true }).click();
  await page.getByLabel("Drop your files").setInputFiles(file);
  await seen(page, "could have the day or the month first");
  assert.equal(await confirm(page).count(), 0);
  await page.getByLabel("Use of the column date").selectOption({ label: "date, month first" });
  await confirm(page).click();
  await seen(page, "The upload has been taken");

  const other = await open(t, daemon, "/upload", as("tracer-1", "tracers"));
  await other.getByLabel("Drop your files").setInputFiles(file);
  await seen(other, "none of the roles of tracer-1 allows this");
  const person = await other.evaluate(async () => (await fetch("/v1/cases/A")).json());
  assert.equal(person.date, "2026-03-04T00:00:00Z");
});

test("a file that is dropped beside the box is taken too", async (t) => {
  const page = await open(t, await startDaemon(t), "/upload");
  await seen(page, "Drop your files");
  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["id,infected_by\nA,\nB,A\n"], "list.csv"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  });
  await confirm(page).waitFor();
  assert.deepEqual(await effects(page), ["People\t2\t0\t0", "Links and exposures\t1\t0\t0"]);
});
