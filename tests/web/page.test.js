// The page, in real Chromium, against the running daemon.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { plantedCluster, range, startDaemon } from "./daemon.js";

const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

const COOKS = range(7).map((n) => `cook-${n}`);

/** Fails the test on a script error, a breach of the security policy, or an outside request. */
async function open(t, daemon, path, options = {}) {
  const page = await browser.newPage(options);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "console",
    (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()),
  );
  page.on("request", (request) => request.url().includes(daemon.url) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(daemon.url + path);
  return page;
}

const seen = (page, text) => page.getByText(text).first().waitFor();
const firstColumn = (page, table) =>
  page.getByRole("group", { name: table }).locator("td:first-child").allTextContents();

test("an alert appears live, leads to its cluster, and the download matches", async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, daemon, "/");
  await seen(page, "No active alerts");
  await seen(page, "No clusters yet");
  await daemon.post([...plantedCluster(COOKS), { type: "exposure", case: "cook-1", setting: "Canteen" }]);
  await seen(page, "7 of 7 cases have job cook; 10% of all cases do.");
  await page.getByRole("link", { name: "Cluster 1 · job: cook" }).click();
  await seen(page, "Exposed at 1 setting");
  assert.equal(page.url(), `${daemon.url}/clusters/1`);
  assert.deepEqual(await firstColumn(page, "Table of members"), COOKS);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByText("Download CSV").click(),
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
  await page.getByLabel("Case id").fill(id);
  await page.keyboard.press("Enter");
  await page.locator(".picked").getByText(id).waitFor();
  assert.equal(await page.locator(".chosen td").first().textContent(), id);
  assert.equal(await page.locator("main :is(img, b, i)").count(), 0);
});

test("the table sorts and filters, and the keyboard reaches a case", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.post([...plantedCluster(COOKS), { source: "x", target: "y" }]);
  const page = await open(t, daemon, "/");
  await page.getByRole("button", { name: "Cases" }).press("Enter");
  await page.locator("th[aria-sort=ascending]").waitFor();
  assert.deepEqual(await firstColumn(page, "Table of clusters"), ["2", "1"]);
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "Cases");
  await page.getByLabel("Filter by a value").fill("clerk");
  await seen(page, "No cluster fits");
  await page.getByLabel("Case id").fill("nobody");
  await page.keyboard.press("Enter");
  await seen(page, "There is no case nobody");
  await page.goto(`${daemon.url}/alerts/1`);
  await seen(page, "Alert raised");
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
    [token, "7 of 7 cases"],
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
    for (const path of ["/", "/clusters/1"]) {
      const page = await open(t, daemon, path, { colorScheme, viewport: { width, height: 800 } });
      await seen(page, "7 of 7 cases");
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => axe.run());
      assert.deepEqual(
        violations.map((rule) => `${rule.id}: ${rule.nodes[0].html}`),
        [],
      );
      assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width);
    }
  });
}
