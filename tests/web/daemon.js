// Starts the built program for a test.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const BINARY = resolve(process.env.CARGO_TARGET_DIR ?? "target", "debug/outbreakd");

export async function startDaemon(
  test,
  { token, folder, address = "127.0.0.1:0", more = [], command = ["run"] } = {},
) {
  folder ??= mkdtempSync(join(tmpdir(), "outbreakd-"));
  const settings = [`http.listen=${address}`, ...(token ? [`http.token=${token}`] : []), ...more];
  const child = spawn(BINARY, [...command, ...settings.flatMap((setting) => ["--set", setting])], {
    cwd: folder,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(child, "exit");
  const stop = () => child.kill("SIGKILL") && exited;
  test.after(async () => {
    await stop();
    rmSync(folder, { recursive: true, force: true });
  });
  let log = "";
  child.stderr.on("data", (text) => {
    log += text;
  });
  while (!/http:\/\/\S+\s/.test(log)) {
    if (child.exitCode !== null) throw new Error(log);
    await sleep(50);
  }
  address = log.match(/http:\/\/([\d.:]+)/)[1];
  const url = `http://${address}`;
  while (!(await fetch(`${url}/readyz`)).ok) await sleep(50);
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const get = (path) => fetch(url + path, { headers });
  const post = async (records) => {
    const body = records.map((record) => JSON.stringify(record)).join("\n");
    return (await fetch(`${url}/v1/records`, { method: "POST", headers, body })).json();
  };
  return { url, address, folder, token, more, get, post, stop };
}

export const range = (length) => Array.from({ length }, (_, index) => index);

/** Sixty unlinked clerks, and a star of these cases, which share a job. */
export function plantedCluster(ids, job = "cook") {
  const person = (id, job) => ({ type: "case", id, attributes: { job, sex: id.length % 2 ? "f" : "m" } });
  return [
    ...range(60).map((n) => person(`clerk${n}`, "clerk")),
    ...ids.map((id) => person(id, job)),
    ...ids.slice(1).map((target) => ({ source: ids[0], target })),
  ];
}
