import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { MemoryError } from "@sem/core";
import { transformSync } from "esbuild";
import { describe, test } from "vitest";
import { adapt } from "../src/backends/adapter.js";
import { folder, start } from "./support.js";

const root = fileURLToPath(new URL("../../../", import.meta.url));
const project = join(folder, "my project");

function put(name, text) {
  mkdirSync(dirname(join(project, name)), { recursive: true });
  writeFileSync(join(project, name), text);
  return `./${name}`;
}

// The project has the packages as they are built, and so another copy of @sem/core than the bundle.
mkdirSync(join(project, "node_modules", "@sem"), { recursive: true });
for (const name of ["core", "cpu-reference", "wasm"]) {
  symlinkSync(join(root, "packages", name), join(project, "node_modules", "@sem", name), "junction");
}
const guide = readdirSync(join(root, "docs"), { recursive: true }).find((name) => name.endsWith("write-a-backend.md"));
const blocks = [...readFileSync(join(root, "docs", guide), "utf8").matchAll(/```ts\n(.*?)```/gs)].map(
  ([, code]) => code,
);
const plain = put("plain.mjs", transformSync(blocks.slice(0, 3).join("\n"), { loader: "ts" }).code);

/** A module with the guide's backend and the classes of the project's own core at hand. */
const module = (name, text) =>
  put(
    name,
    `import { BackendError, InputError, MemoryError } from "@sem/core";
import { Backend } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import { plainBackend } from "./plain.mjs";
const changed = (members) => new Backend(Object.freeze({ ...plainBackend().driver, ...members }));
${text}`,
  );

const axes = { x: { range: [-6, 6], degree: 10, cells: 2 } };
const time = { end: 0.02, step: 0.01, samples: 2 };
const PROBLEMS = {
  solve: { source: "exp(-x^2)", potential: "x^2", probes: { p: [0] } },
  eigenstates: { potential: "x^2", states: 2, method: "lobpcg" },
  "ground-state": { potential: "x^2", interaction: 3 },
  evolve: { potential: "x^2", interaction: 3, initial: "exp(-x^2)", time },
  "cahn-hilliard": { axes: { x: { ...axes.x, boundary: "neumann" } }, epsilon: 1, initial: "sin(x)", time },
  "allen-cahn": { epsilon: 1, initial: "sin(x)", time },
};
for (const [task, keys] of Object.entries(PROBLEMS)) put(`${task}.json`, JSON.stringify({ task, axes, ...keys }));

const run = (task, backend, ...flags) =>
  start(["run", `${task}.json`, "--json", "--backend", backend, ...flags], { cwd: project }).ended;
async function resultOf(...args) {
  const { code, stdout, stderr } = await run(...args);
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
const answerOf = ({ probes, eigenvalues, energy }) => probes?.p ?? eigenvalues?.[1] ?? energy;
const recordIn = (out) => JSON.parse(readFileSync(join(project, out, "result.json"), "utf8"));

describe.concurrent("the backend of the guide", () => {
  test.for(Object.keys(PROBLEMS))("runs %s as the reference backend does", async (task, { expect }) => {
    const [own, reference] = [await resultOf(task, plain), await resultOf(task, "cpu-reference")];
    expect(own).toMatchObject({ backend: "plain", solves: reference.solves, warnings: reference.warnings });
    expect(answerOf(own)).toBeCloseTo(answerOf(reference), 10);
  });

  test("writes a folder, resumes in it, and records a command that finds the module from there", async ({ expect }) => {
    const first = await resultOf("evolve", plain, "--out", "runs/one", "--frames");
    expect(await resultOf("evolve", plain, "--out", "runs/one", "--frames", "--resume")).toMatchObject({
      resumed: true,
      energy: first.energy,
    });
    expect(recordIn("runs/one").repeat).toBe(
      "sem run problem.json --backend ../../plain.mjs --precision f64 --threads 1",
    );
  });

  test("runs a sweep", async ({ expect }) => {
    const keys = ["constants={g: 1}", "interaction=g", "sweep={constant: g, values: [1, 3]}"];
    const flags = [...keys.flatMap((key) => ["--set", key]), "--out", "sweep", "--no-pictures"];
    const { sweep } = await resultOf("ground-state", module("my own.mjs", "export default plainBackend;"), ...flags);
    expect(sweep.results[1].energy).toBeCloseTo((await resultOf("ground-state", plain)).energy, 10);
    expect(recordIn("sweep").repeat).toContain("--backend '../my own.mjs' ");
    expect(recordIn("sweep/point-002").repeat).toContain("--backend '../../my own.mjs' ");
  });

  test("says that it has no threads", async ({ expect }) => {
    const { warnings } = await resultOf("solve", plain, "--threads", "2");
    expect(warnings).toContain("--threads has no effect: the plain backend has no threads of its own.");
  });
});

describe.concurrent("a module", () => {
  put("node_modules/esm-only/package.json", JSON.stringify({ type: "module", exports: { import: "./main.js" } }));
  put("node_modules/esm-only/main.js", 'export { plainBackend as default } from "../../plain.mjs";');
  const later = 'async () => (await import("./plain.mjs")).plainBackend()';

  test.for([
    [
      "a default factory, among helpers",
      module("a.mjs", "export const helper = () => 1; export default plainBackend;"),
    ],
    ["a default backend", module("b.mjs", "export default plainBackend();")],
    [
      "one async factory, beside a class",
      module("c.mjs", "export class A {} export const f = async () => plainBackend();"),
    ],
    ["a factory in CommonJS", put("d.cjs", `Object.assign(module.exports, { mine: ${later} });`)],
    ["a factory in a package for import alone", "esm-only"],
    ["a factory, by a path without ./", "plain.mjs"],
    ["a factory, by its absolute path", join(project, "plain.mjs")],
  ])("may give %s", async ([, backend], { expect }) => {
    expect((await resultOf("solve", backend)).backend).toBe("plain");
  });

  test("is given --threads", async ({ expect }) => {
    const counting = module("threads.mjs", 'export default ({ threads }) => changed({ name: "on " + threads });');
    const result = await resultOf("solve", counting, "--threads", "3");
    expect(result.backend).toBe("on 3");
    expect(result.warnings.join()).not.toContain("--threads");
  });

  test("may be one of ours, with several exports and a driver with fast paths", async ({ expect }) => {
    const [own, builtIn] = await Promise.all(
      ["@sem/wasm", "wasm"].map((name) => resultOf("evolve", name, "--threads", "1")),
    );
    expect(own.energy).toBe(builtIn.energy);
  });

  test("without f64 takes f32 by default, and reaches f64 in mixed precision", async ({ expect }) => {
    const single = module(
      "f32.mjs",
      'export default async () => new Backend({ ...(await cpuReference()).driver, precisions: ["f32"] });',
    );
    expect((await resultOf("solve", single)).precision).toBe("f32");
    const mixed = await resultOf("solve", single, "--precision", "mixed");
    expect(mixed.probes.p).toBeCloseTo((await resultOf("solve", plain)).probes.p, 10);
  });

  test("has its errors turned into the bundle's, by which a run knows that memory is short", async ({ expect }) => {
    const other = await import("../../../packages/core/dist/index.js");
    const error = new other.MemoryError("Full.");
    expect(error).not.toBeInstanceOf(MemoryError);
    const backend = adapt({ driver: { idle: () => Promise.reject(error) }, dispose() {} }, "mine");
    await expect(backend.idle()).rejects.toBeInstanceOf(MemoryError);
  });

  test("is disposed of", async ({ expect }) => {
    const noisy = module("dispose.mjs", 'export default () => changed({ dispose: () => console.error("disposed") });');
    expect((await run("solve", noisy)).stderr).toBe("disposed\n");
  });

  test("is disposed of if its trial throws, so that its workers let the command end", async ({ expect }) => {
    const members = 'allocate: () => null.x, dispose: () => console.error("disposed")';
    const { code, stderr } = await run("solve", module("throws.mjs", `export default () => changed({ ${members} });`));
    expect([code, stderr]).toEqual([70, expect.stringMatching(/^disposed\nThe backend .* has failed/)]);
  });

  test("with a bug in its driver is named, with the place", async ({ expect }) => {
    const { code, stderr } = await run(
      "solve",
      module("bug.mjs", "export default () => changed({ allocate: () => null.x });"),
    );
    expect(code).toBe(70);
    expect(stderr).toMatch(/^The backend \.\/bug\.mjs has failed\..*\nTypeError.*\n +at .*bug\.mjs/);
  });
});

describe.concurrent("--backend", () => {
  const failing = '{ run() {}, dispose() {}, reduce: async () => { throw new BackendError("The device is lost."); } }';
  test.for([
    ["no such file", ["./none.mjs"], /\.\/none\.mjs does not exist; check the path/],
    ["no such file, without ./", ["none.mjs"], /none\.mjs does not exist; check the path/],
    ["a folder", ["./node_modules"], /is a folder; name the module/],
    ["an empty name", [""], /is empty; give the path/],
    ["a misspelt built-in name", ["natvie"], /natvie is neither .*; did you mean "native"\?/],
    ["a package that is not installed", ["@you/cuda"], /@you\/cuda is neither .*; install it/],
    ["a missing dependency", [put("e.mjs", 'import "absent";')], /cannot be loaded: .*'absent'.*Install/],
    ["a throw on loading", [put("f.mjs", 'throw new Error("No GPU\\nat all");')], /cannot be loaded: No GPU\. Mend/],
    ["bad syntax", [put("g.mjs", "export default {")], /cannot be loaded: SyntaxError: .* Mend/],
    ["a file that Node cannot import", [put("h.tsx", "")], /cannot be loaded: .*Compile it to JavaScript/],
    ["no backend", [put("i.mjs", "export const size = 1;")], /exports no backend; export a function/],
    ["two functions", [put("j.mjs", "export const a = () => {}, b = () => {};")], /exports a, b, .*default export/],
    ["a factory without a return", [put("k.mjs", "export default () => {};")], /gives nothing; export a function/],
    [
      "a bare driver",
      [module("l.mjs", "export const { driver } = plainBackend();")],
      /bare driver; wrap it in new Backend/,
    ],
    ["a factory of a bare driver", [module("m.mjs", "export default () => plainBackend().driver;")], /bare driver/],
    [
      "half a driver",
      [module("n.mjs", "export default changed({ idle: 1, memory: undefined });")],
      /without memory, idle;/,
    ],
    [
      "a factory that throws",
      [module("o.mjs", 'export default async () => { throw new BackendError("Plug it in."); };')],
      /o\.mjs cannot start: Plug it in\.$/m,
    ],
    ["a factory that never ends", [put("q.mjs", "export default () => new Promise(() => {});")], /nothing will settle/],
    ["threads that it refuses", ["@sem/wasm", "--threads", "99999"], /--threads: is 99999/],
    ["a precision that it lacks", [plain, "--precision", "f32"], /The plain backend has no f32; use f64/],
    ["mixed precision without f32", [plain, "--precision", "mixed"], /The plain backend has no f32; use f64/],
    [
      "a failure of queued work",
      [module("p.mjs", `export default changed({ prepareProgram: () => (${failing}) });`)],
      /The device is lost/,
    ],
  ])("with %s exits 2, with one message", async ([, flags, message], { expect }) => {
    const { code, stdout, stderr } = await run("solve", ...flags);
    expect([code, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(/^error: [^\n]*\n$/);
    expect(stderr).toMatch(message);
  });
});

test.concurrent.for([
  ["idle", "prepareProduct: () => ({ run() {}, dispose() {} })", /wrong product in place/],
  [
    "summing",
    'prepareProgram: (p) => plainBackend().driver.prepareProgram({ ...p, reductions: p.reductions.map((r) => ({ ...r, op: "sum" })) })',
    /wrong maximum/,
  ],
  [
    "late",
    "prepareProduct: async (spec) => plainBackend().driver.prepareProduct(spec)",
    /does not return what the type Driver says/,
  ],
  [
    "mute",
    "prepareProgram: () => ({ run() {}, async reduce() {}, dispose() {} })",
    /does not return what the type Driver says/,
  ],
])("a driver that is %s is blamed, and not the problem", async ([name, member, message], { expect }) => {
  const { code, stderr } = await run(
    "solve",
    module(`${name}-driver.mjs`, `export default () => changed({ ${member} });`),
  );
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).toMatch(/-driver\.mjs .*testBackend/);
});
