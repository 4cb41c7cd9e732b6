import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { SOURCES } from "../../../vitest.config.js";

const FLAG = "--experimental-wasm-relaxed-simd";
let folder = "";

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), "sem-wasm-"));
  const input = fileURLToPath(new URL("application.ts", import.meta.url));
  await build({
    configFile: false,
    logLevel: "error",
    resolve: { alias: SOURCES },
    build: { outDir: folder, minify: true, rolldownOptions: { input, output: { entryFileNames: "application.mjs" } } },
  });
});
afterAll(() => rm(folder, { recursive: true }));

/** Settles only if the process exits by itself. */
async function node(...args) {
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: folder, timeout: 60_000 });
  return JSON.parse(stdout);
}

function expectRight({ features, f64, f32 }) {
  expect(features.threads).toBe(true);
  expect([f64.residue, f32.residue]).toEqual(features.fma ? [-1, -1] : [0, 0]);
  expect(f64.sine).toBeCloseTo(Math.sin(1), 15);
  expect(f32.sine).toBeCloseTo(Math.sin(1), 7);
}

test("runs minified, and lets the process exit", async () => {
  expectRight(await node("application.mjs"));
});

test("runs inside a worker", async () => {
  expectRight(await node("-e", 'new worker_threads.Worker("./application.mjs", { execArgv: [] })'));
});

test("fuses multiplications and additions where the engine can", async () => {
  // Later versions of Node have relaxed SIMD from the start.
  const report = await node(...(Number.parseInt(process.versions.node, 10) < 21 ? [FLAG] : []), "application.mjs");
  expect(report.features.fma).toBe(true);
  expectRight(report);
});
