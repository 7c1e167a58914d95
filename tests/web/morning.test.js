// An investigator's morning on the demo's epidemic, as two users and across a restart.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { as, assertAccessible, open, SIGN_IN, search, seen, tab } from "./browser.js";
import { BINARY, startDaemon } from "./daemon.js";

function demoEpidemic() {
  const text = execFileSync(
    BINARY,
    ["simulate", "--profile", "programme", "--cases", "900", "--days", "40"],
    { maxBuffer: 1 << 28 },
  );
  return text.toString().trim().split("\n").map(JSON.parse);
}

test("an alert is taken, noted and printed by one user, and found so by another after a restart", async (t) => {
  let daemon = await startDaemon(t, { token: "a-token-for-the-tests", more: SIGN_IN });
  const records = demoEpidemic();
  const evening = Math.floor(records.length * 0.7);
  await daemon.post(records.slice(0, evening));
  const before = await (await daemon.get("/v1/alerts?state=open")).json();
  const [urgent, noise] = before.alerts;

  const first = await open(t, daemon, "/", as("tracer-1", "tracers"));
  await first.getByRole("button", { name: `Take alert ${urgent.alert}`, exact: true }).click();
  await tab(first, "Mine 1").click();
  await first.locator(`a[href="/alerts/${urgent.alert}"]`).click();
  await seen(first, "Owner: tracer-1");
  await first.getByLabel("Note").fill("Rang the site; testing at noon");
  await tab(first, "Confirm").click();
  await seen(first, "tracer-1 set it to confirmed");
  await assertAccessible(first);

  const { people } = await (await daemon.get(`/v1/alerts/${urgent.alert}/cases`)).json();
  const cases = people.map((person) => person.id);
  const [report] = await Promise.all([
    first.waitForEvent("popup"),
    first.getByRole("link", { name: "Report" }).click(),
  ]);
  await seen(report, "Rang the site");
  await report.pdf({ path: join(daemon.folder, "report.pdf"), preferCSSPageSize: true });
  const printed = execFileSync("pdftotext", ["report.pdf", "-"], { cwd: daemon.folder }).toString();
  assert.ok(cases.length >= 5 && cases.every((id) => printed.includes(id)));
  assert.match(execFileSync("pdfinfo", ["report.pdf"], { cwd: daemon.folder }).toString(), /\(A4\)/);

  await search(first, `alert ${noise.alert}`);
  await seen(first, `Alert ${noise.alert}:`);
  await tab(first, "Dismiss").click();
  await seen(first, "tracer-1 set it to dismissed");
  await first.getByRole("link", { name: "Work list" }).click();
  await tab(first, "Dismissed 1").waitFor();

  await daemon.stop();
  await seen(first, "Disconnected");
  daemon = await startDaemon(t, daemon);

  const second = await open(t, daemon, "/?alerts=dismissed", as("tracer-2", "tracers"));
  await second.locator(`a[href="/alerts/${noise.alert}"]`).waitFor();
  await search(second, cases[0].toLowerCase());
  await second
    .getByRole("link", { name: `Alert ${urgent.alert}`, exact: true })
    .first()
    .click();
  await seen(second, "Rang the site; testing at noon");
  await seen(second, "Owner: tracer-1");

  const viewer = await open(t, daemon, `/alerts/${urgent.alert}`, as("reader-1", "press"));
  await seen(viewer, "Owner: tracer-1");
  const shown = await viewer.locator("main").innerText();
  assert.ok(
    !shown.includes("Rang the site") &&
      !shown.includes("Confirm") &&
      cases.every((id) => !shown.includes(id)),
  );

  await first.close();
  await daemon.post(records.slice(evening));
  const raised = (await (await daemon.get(`/v1/alerts?after=${before.newest}`)).json()).total;
  const nextMorning = await first.context().newPage();
  await nextMorning.goto(daemon.url);
  await tab(nextMorning, `New ${raised}`).click();
  await seen(nextMorning, "new since your last visit");
  await assertAccessible(nextMorning);

  const [daily] = await Promise.all([
    nextMorning.waitForEvent("popup"),
    nextMorning.getByText("Report of the day").click(),
  ]);
  await seen(daily, "Situation report");
  await daily.pdf({ path: join(daemon.folder, "daily.pdf"), preferCSSPageSize: true });
  assert.match(execFileSync("pdfinfo", ["daily.pdf"], { cwd: daemon.folder }).toString(), /Pages: +[123]\n/);

  const audit = readFileSync(join(daemon.folder, "audit.jsonl"), "utf8").trim().split("\n").map(JSON.parse);
  const by = (action) =>
    [...new Set(audit.filter((entry) => entry.action === action).map((entry) => entry.user))].sort();
  assert.deepEqual([by("review"), by("view")], [["tracer-1"], ["(token)", "tracer-1", "tracer-2"]]);
});
