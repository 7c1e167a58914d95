// The page, in real Chromium, against the running daemon.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { assertAccessible, firstColumn, open, search, seen } from "./browser.js";
import { plantedCluster, range, startDaemon } from "./daemon.js";

const COOKS = range(7).map((n) => `cook-${n}`);

test("an alert appears live, leads to its cluster, and the download matches", async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, daemon, "/");
  await seen(page, "outbreakd send --cases");
  await seen(page, "No open alerts");
  await seen(page, "No clusters yet");
  await daemon.post([...plantedCluster(COOKS), { type: "exposure", case: "cook-1", setting: "Canteen" }]);
  await seen(page, "have job cook (100% of the 7 for whom it is known, against 10% of all cases)");
  await page.getByRole("link", { name: "Cases with job: cook" }).click();
  await page.getByRole("cell", { name: "Canteen" }).waitFor();
  assert.equal(page.url(), `${daemon.url}/alerts/1`);
  assert.deepEqual(await firstColumn(page, "Table: Cases"), COOKS);
  await page.getByRole("link", { name: "1", exact: true }).first().click();
  await seen(page, "known for 7 of 7 cases");
  await seen(page, "Members as CSV");
  assert.deepEqual(await firstColumn(page, "Table of members"), COOKS);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByText("Members as CSV").click(),
  ]);
  const table = readFileSync(await download.path(), "utf8");
  assert.equal(table, await (await daemon.get("/v1/clusters/1/members")).text());
  assert.deepEqual(
    table
      .trim()
      .split("\n")
      .map((line) => line.split(",")[0]),
    ["id", ...COOKS],
  );
});

test("markup in ids and values stays text", async (t) => {
  const daemon = await startDaemon(t);
  const [id, job] = ['<img src=x onerror="document.title=1">/?#', "<b>cook</b>"];
  await daemon.post([
    ...plantedCluster([id, ...COOKS], job),
    { type: "exposure", case: id, setting: "<i>hall</i>" },
  ]);
  const page = await open(t, daemon, "/");
  await seen(page, `job: ${job}`);
  await search(page, id);
  await page.locator(".picked").getByText(id).waitFor();
  assert.equal(await page.locator(".chosen td").first().textContent(), id);
  assert.equal(await page.locator("main :is(img, b, i)").count(), 0);
});

test("the table sorts and filters, and the keyboard reaches a case", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.post([...plantedCluster(COOKS), { source: "x", target: "y" }]);
  const page = await open(t, daemon, "/");
  await page.getByRole("button", { name: /^Cases/ }).press("Enter");
  await page.locator("th[aria-sort=ascending]").waitFor();
  assert.deepEqual(await firstColumn(page, "Table of clusters"), ["2", "1"]);
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "Cases");
  await page.getByLabel("Filter by").selectOption("job");
  await page.getByLabel("Value").selectOption("clerk");
  await seen(page, "No cluster fits");
  await search(page, "nobody");
  await seen(page, "Nothing was found for “nobody”");
  await page.goto(`${daemon.url}/clusters/1`);
  await seen(page, "Alert 1 raised");
  await page.locator("canvas").press("ArrowRight");
  await seen(page, "cook-0 · 6 links");
});

test("an address outlives a merge, and a lost cluster or daemon is told", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.post([...plantedCluster(COOKS), { source: "x", target: "y" }]);
  const page = await open(t, daemon, "/clusters/2");
  await seen(page, "Cluster 2");
  await daemon.post([{ source: "x", target: "cook-0" }]);
  await seen(page, "Cluster 2 has merged into cluster 1");
  await daemon.stop();
  await seen(page, "Disconnected");
  await startDaemon(t, daemon);
  await seen(page, "Live");
  await page.goto(`${daemon.url}/clusters/99`);
  await seen(page, "No such cluster");
});

test("with a token set, the page asks for it", async (t) => {
  const token = "a-token-for-the-tests";
  const daemon = await startDaemon(t, { token });
  await daemon.post(plantedCluster(COOKS));
  const page = await open(t, daemon, "/alerts/1");
  for (const [attempt, answer] of [
    ["wrong", "was not accepted"],
    [token, "have job cook"],
  ]) {
    await page.getByLabel("Token", { exact: true }).fill(attempt);
    await page.keyboard.press("Enter");
    await seen(page, answer);
  }
});

test("a cluster of thousands is drawn and can be paged", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.post(range(6000).map((n) => ({ type: "exposure", case: `p${n}`, setting: "Stadium" })));
  const page = await open(t, daemon, "/clusters/1");
  await seen(page, "The earliest 5,000 are listed");
  await page.getByRole("button", { name: "Next" }).click();
  await seen(page, "21–40 of 5,000");
  const isDrawn = (canvas) =>
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
  assert.ok(await page.locator("canvas").evaluate(isDrawn));
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 360],
]) {
  test(`it passes the accessibility rules and fits, ${colorScheme} at ${width} pixels`, async (t) => {
    const daemon = await startDaemon(t);
    await daemon.post(plantedCluster(COOKS));
    for (const path of ["/", "/clusters/1", "/alerts/1"]) {
      const page = await open(t, daemon, path, { colorScheme, viewport: { width, height: 800 } });
      await seen(page, "have job cook");
      await assertAccessible(page);
    }
  });
}

test("the filter is exact, covers the whole screen, and lives in the address", async (t) => {
  const daemon = await startDaemon(t);
  const pair = (id, sex) => [
    ...[1, 2].map((n) => ({ type: "case", id: id + n, time: "2026-03-01", attributes: { sex } })),
    { source: `${id}1`, target: `${id}2`, time: "2026-03-01" },
  ];
  await daemon.post([...pair("a", "female"), ...pair("b", "male")]);
  const page = await open(t, daemon, "/?attribute=sex&equals=male&sort=id&order=asc");
  await seen(page, "only for sex male");
  assert.deepEqual(await firstColumn(page, "Table of clusters"), ["2"]);
  await page.getByRole("img", { name: /New cases by .* at most 2$/ }).waitFor();
  await page.getByLabel("Value").selectOption("");
  await page.getByRole("img", { name: /New cases by .* at most 4$/ }).waitFor();
  assert.deepEqual(
    [await firstColumn(page, "Table of clusters"), new URL(page.url()).search],
    [["1", "2"], "?attribute=sex&sort=id&order=asc"],
  );
  await page.goBack();
  await seen(page, "only for sex male");
});

test("a cluster shows who infected whom, a person's links, and a map", async (t) => {
  const daemon = await startDaemon(t);
  const person = (id, day, lat) => ({
    type: "case",
    id,
    time: `2026-03-0${day + 1}`,
    onset: `2026-03-0${day}`,
    lat,
    lon: 3,
  });
  await daemon.post([
    person("Ana", 1, 6.5),
    person("Ben", 5, 6.6),
    { source: "Ana", target: "Ben", time: "2026-03-02", context: "choir", directed: true },
    { source: "Ana", target: "Cy", time: "2026-03-03", context: "choir", target_status: "contact" },
  ]);
  const page = await open(t, daemon, "/");
  await search(page, "ANA");
  await page.getByRole("img", { name: "2 cases by onset, with 1 known infection" }).waitFor();
  await page.getByRole("img", { name: "2 people at 2 places" }).waitFor();
  const rows = (name) => page.getByRole("group", { name }).locator("tbody tr").allInnerTexts();
  assert.deepEqual(await rows("Links of this person"), [
    "infected\tBen\tconfirmed\tchoir\t2026-03-02",
    "met\tCy\tcontact\tchoir\t2026-03-03",
  ]);
  assert.deepEqual(await rows("Secondary attack rates"), ["choir\t2\t1\t50.0%\t9.5% to 90.5%"]);
  await seen(page, "4.0 days");
  await page.locator(".transmission").getByText("Ben", { exact: true }).click();
  await seen(page, "was infected by");
  await assertAccessible(page);
});

test("a resolved alert's link says so, with its cluster or without", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.post(plantedCluster(COOKS));
  await daemon.post(COOKS.map((id) => ({ type: "forget", id })));
  await seen(await open(t, daemon, "/alerts/1"), "its cases left the window or were retracted");
  await seen(await open(t, daemon, "/alerts/2"), "No such alert");
});

test("a replay does not say that it is live, and draws gravity's forest", async (t) => {
  const command = ["replay", "--cases", resolve("docs/examples/linelist.csv"), "--serve"];
  const daemon = await startDaemon(t, { command, more: ["detect.method=gravity"] });
  const page = await open(t, daemon, "/");
  await seen(page, "Replay of a file");
  await page.getByRole("link", { name: "Draw the whole network" }).click();
  const forest = page.getByRole("region", { name: "Gravity's forest" }).getByRole("img");
  const whole = await (await daemon.get("/v1/network")).json();
  assert.match(
    await forest.getAttribute("aria-label"),
    new RegExp(`${whole.nodes.length} marks and ${whole.forest.length} links`),
  );
  assert.ok(whole.forest.length > 0 && whole.forest.length < whole.nodes.length);
  await assertAccessible(page);
});
