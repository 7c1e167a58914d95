// Real Chromium, and what every test of the page does with it.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { after } from "node:test";
import axe from "axe-core";
import { chromium } from "playwright-core";

const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
export const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

/** Fails the test on a script error, a breach of the security policy, or an outside request. */
export async function open(t, daemon, path, options = {}) {
  const page = await (await browser.newContext(options)).newPage();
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

export const seen = (page, text) => page.getByText(text).first().waitFor();
export const firstColumn = (page, table) =>
  page.getByRole("group", { name: table }).locator("td:first-child").allTextContents();

export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => axe.run());
  assert.deepEqual(
    violations.map((rule) => `${rule.id}: ${rule.nodes[0].html}`),
    [],
  );
  assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= page.viewportSize().width);
}

export async function search(page, text) {
  await page.getByLabel("Search for").fill(text);
  await page.keyboard.press("Enter");
}

export const SIGN_IN = [
  "http.proxy.addresses=127.0.0.1",
  "http.roles.investigator=tracers",
  "http.roles.viewer=press",
  "audit.file=audit.jsonl",
];
export const as = (user, group) => ({
  extraHTTPHeaders: { "X-Forwarded-User": user, "X-Forwarded-Groups": group },
});
export const tab = (page, name) => page.getByRole("button", { name });
