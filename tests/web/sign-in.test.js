// Single sign-on as shipped: Chromium, nginx, oauth2-proxy and an OIDC provider, all on loopback.

import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { browser, seen, tab } from "./browser.js";
import { plantedCluster, range, startDaemon } from "./daemon.js";

const PATH = `${resolve("target/tools/bin")}:${process.env.PATH}:/usr/sbin`;
const skip =
  spawnSync("oauth2-proxy", ["--version"], { env: { PATH } }).error && "oauth2-proxy is not installed";
const TRACERS = "CN=Tracers,OU=Health,DC=example";

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), "close");
  return port;
}

/** It signs in whoever `provider.user` is, without asking. */
async function startProvider(t) {
  const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const provider = { user: null, url: "" };
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString("base64url");
  function idToken() {
    const now = Math.floor(Date.now() / 1000);
    const claims = {
      iss: provider.url,
      aud: "outbreakd",
      sub: "1",
      iat: now,
      exp: now + 3600,
      email_verified: true,
    };
    const signed = `${encode({ alg: "RS256", kid: "1" })}.${encode({ ...claims, ...provider.user })}`;
    return `${signed}.${sign("sha256", Buffer.from(signed), privateKey).toString("base64url")}`;
  }
  const server = createServer((request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, provider.url);
    if (pathname === "/authorize") {
      const back = new URLSearchParams({ code: "1", state: query.get("state") });
      return response.writeHead(302, { location: `${query.get("redirect_uri")}?${back}` }).end();
    }
    const answers = {
      "/.well-known/openid-configuration": () => ({
        issuer: provider.url,
        authorization_endpoint: `${provider.url}/authorize`,
        token_endpoint: `${provider.url}/token`,
        jwks_uri: `${provider.url}/keys`,
      }),
      "/keys": () => ({ keys: [{ ...publicKey.export({ format: "jwk" }), kid: "1" }] }),
      "/token": () => ({ access_token: "1", token_type: "Bearer", expires_in: 3600, id_token: idToken() }),
    };
    response
      .writeHead(200, { "content-type": "application/json" })
      .end(JSON.stringify(answers[pathname]?.() ?? {}));
  });
  provider.url = `http://127.0.0.1:${await listen(server)}`;
  t.after(() => server.close());
  return provider;
}

/** Returns the address that users open. */
async function startProxies(t, daemon, provider) {
  const [front, back] = [await freePort(), await freePort()];
  const shipped = (path) =>
    readFileSync(`deploy/${path}`, "utf8")
      .replaceAll("/etc/nginx/", "")
      .replace("listen 443", `listen 127.0.0.1:${front}`)
      .replace("https://outbreaks.example", `https://127.0.0.1:${front}`)
      .replace("https://login.example", provider.url)
      .replace("127.0.0.1:9464", daemon.address)
      .replaceAll(":4180", `:${back}`);
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path temp;`)
    .join(" ");
  const site = shipped("nginx/outbreakd-sso.conf");
  writeFileSync(
    join(daemon.folder, "nginx.conf"),
    `daemon off; master_process off; pid pid; events {} http { ${scratch}\n${site} }`,
  );
  writeFileSync(join(daemon.folder, "proxy.cfg"), shipped("oauth2-proxy/oauth2-proxy.cfg"));
  const env = { PATH, OAUTH2_PROXY_CLIENT_SECRET: "made-up", OAUTH2_PROXY_COOKIE_SECRET: "0".repeat(32) };
  const options = { cwd: daemon.folder, env, stdio: "ignore" };
  const certificate =
    "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout outbreakd.key -out outbreakd.crt";
  execFileSync("openssl", certificate.split(" "), options);
  for (const line of [
    `nginx -p ${daemon.folder} -c nginx.conf -e stderr`,
    "oauth2-proxy --config proxy.cfg",
  ]) {
    const [program, ...words] = line.split(" ");
    const child = spawn(program, words, options);
    t.after(() => child.kill("SIGKILL"));
  }
  for (let tries = 0; !(await fetch(`http://127.0.0.1:${back}/ping`).catch(() => null)); tries++) {
    assert.ok(tries < 300, "oauth2-proxy did not start");
    await sleep(100);
  }
  return `https://127.0.0.1:${front}`;
}

test("a user signs in, is told when that lapses, and gets no role from a comma or a header", {
  skip,
}, async (t) => {
  const more = [
    "http.proxy.addresses=127.0.0.1",
    "http.proxy.groups_header=X-Forwarded-Id-Token",
    "http.proxy.groups_claim=groups",
    `http.roles.investigator=["${TRACERS}"]`,
    "http.roles.admin=admins",
  ];
  const [daemon, provider] = [
    await startDaemon(t, { token: "a-token-for-the-tests", more }),
    await startProvider(t),
  ];
  await daemon.post(plantedCluster(range(7).map((n) => `cook-${n}`)));
  const url = await startProxies(t, daemon, provider);
  const forged = `x.${Buffer.from('{"groups":["admins"]}').toString("base64url")}.x`;
  const context = await browser.newContext({
    ignoreHTTPSErrors: true,
    extraHTTPHeaders: { "X-Forwarded-User": "boss", "X-Forwarded-Id-Token": forged },
  });
  const page = await context.newPage();

  const manyMore = range(150).map((n) => `CN=Group ${n},OU=Health,DC=example`);
  provider.user = { email: "tracer-1@example.org", groups: ["Former staff, admins", TRACERS, ...manyMore] };
  await page.goto(`${url}/alerts/1?lang=en`);
  await seen(page, "tracer-1@example.org (investigator)");
  assert.equal(page.url(), `${url}/alerts/1?lang=en`);
  await tab(page, "Confirm").click();
  await seen(page, "tracer-1@example.org set it to confirmed");
  assert.equal(await page.evaluate(async () => (await fetch("/v1/export")).status), 403);

  await context.clearCookies();
  provider.user = { email: "leaver@example.org", groups: ["Former staff, admins"] };
  await tab(page, "Sign in again").click();
  await seen(page, "You may not see this");
});
