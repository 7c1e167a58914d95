// The published schemas, against what the daemon really takes and gives.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import Ajv from "ajv/dist/2020.js";
import { declarations } from "./api-types.js";
import { plantedCluster, range, startDaemon } from "./daemon.js";

const validator = () => new Ajv({ strict: false, validateFormats: false });
const cooks = plantedCluster(range(7).map((n) => `cook-${n}`));

test("the record schema and the daemon agree on what is a record", async (t) => {
  const daemon = await startDaemon(t);
  const isValid = validator().compile(await (await daemon.get("/schemas/record.json")).json());
  const documented = readFileSync("docs/records.md", "utf8")
    .match(/^\{"(type|source)".*$/gm)
    .map(JSON.parse);
  assert.ok(documented.length >= 8 && documented.every((record) => isValid(record)));
  const wrong = [
    {},
    { source: "a" },
    { type: "merge", id: "a" },
    { type: "visit", id: "a" },
    { source: "a", target: "b", weight: 0 },
  ];
  assert.ok(!wrong.some((record) => isValid(record)));
  assert.equal((await daemon.post([...documented, ...wrong])).accepted, documented.length);
});

test("events fit the event schema", async (t) => {
  const daemon = await startDaemon(t);
  const isValid = validator().compile(await (await daemon.get("/schemas/event.json")).json());
  await daemon.post(cooks);
  await daemon.post(range(7).map((n) => ({ type: "forget", id: `cook-${n}` })));
  let text = "";
  for await (const piece of (await daemon.get("/v1/events?after=0")).body) {
    text += Buffer.from(piece);
    if (text.includes("resolved")) break;
  }
  const events = text.match(/(?<=data: ).*/g).map(JSON.parse);
  assert.deepEqual(
    events.map((event) => event.type),
    ["born", "alert", "died", "resolved"],
  );
  for (const event of events) assert.ok(isValid(event), JSON.stringify([event, isValid.errors]));
  assert.ok(!isValid({ ...events[0], cluster: 1 }));
});

test("every JSON answer fits the OpenAPI document", async (t) => {
  const daemon = await startDaemon(t);
  await daemon.post(cooks);
  const { paths, components } = await (await daemon.get("/openapi.json")).json();
  const routes = Object.entries(paths).filter(
    ([, route]) => route.get?.responses[200]?.content["application/json"],
  );
  assert.equal(routes.length, 17);
  for (const [path, route] of routes) {
    const isValid = validator().compile({
      ...route.get.responses[200].content["application/json"].schema,
      components,
    });
    const answer = await (
      await daemon.get(
        path
          .replace("{id}", path.includes("v1/cases") ? "cook-1" : "1")
          .replace("search", "search?q=1")
          .replace("people", "people?list=no_source"),
      )
    ).json();
    assert.ok(isValid(answer), JSON.stringify([path, isValid.errors]));
  }
});

test("the dashboard fits Grafana's published types", () => {
  const dashboard = JSON.parse(readFileSync("deploy/grafana/dashboards/outbreakd.json", "utf8"));
  const kinds = { timeseries: "TimeSeries", stat: "Stat", table: "Table", bargauge: "BarGauge" };
  const check = (edit) => {
    const copy = structuredClone(dashboard);
    edit(copy);
    const panels = copy.panels.filter((panel) => panel.type !== "row");
    const source = [
      'import type { Dashboard } from "@grafana/schema";',
      ...Object.entries(kinds).map(
        ([kind, name]) =>
          `import type { Options as ${kind} } from "@grafana/schema/dist/esm/raw/composable/${kind}/panelcfg/x/${name}PanelCfg_types.gen";`,
      ),
      // JSON spells an enum by its value.
      // biome-ignore lint/suspicious/noTemplateCurlyInString: this is TypeScript's own template syntax
      "type Json<T> = T extends string ? `${T}` : T extends object ? { [K in keyof T]: Json<T[K]> } : T;",
      `export const dashboard: Json<Dashboard> = ${JSON.stringify(copy)};`,
      ...panels.map(
        (panel) =>
          `export const options${panel.id}: Partial<Json<${panel.type}>> = ${JSON.stringify(panel.options)};`,
      ),
    ];
    mkdirSync("target/dashboard", { recursive: true });
    writeFileSync("target/dashboard/dashboard.ts", source.join("\n"));
    const compilerOptions = {
      noEmit: true,
      strict: true,
      skipLibCheck: true,
      module: "es2022",
      moduleResolution: "bundler",
      types: [],
    };
    writeFileSync("target/dashboard/tsconfig.json", JSON.stringify({ compilerOptions }));
    return spawnSync("node_modules/.bin/tsc", ["-p", "target/dashboard"], { encoding: "utf8" });
  };
  const { status, stdout } = check(() => {});
  assert.equal(status, 0, stdout);
  assert.match(check((copy) => Object.assign(copy.panels[1].options, { colorMode: "loud" })).stdout, /loud/);
});

test("the page's types are those of the OpenAPI document", async (t) => {
  const daemon = await startDaemon(t);
  const { components } = await (await daemon.get("/openapi.json")).json();
  const [path, expected] = [
    new URL("../../web/answers.d.ts", import.meta.url),
    declarations(components.schemas),
  ];
  if (process.env.UPDATE) writeFileSync(path, expected);
  assert.equal(readFileSync(path, "utf8"), expected);
});
