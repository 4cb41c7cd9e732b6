import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { SOURCES } from "../../vitest.config.js";
import { launchChromium, serveFolder } from "../chromium.js";

const browser = await launchChromium("the tests of Wasm and WebGPU in a browser");
const outDir = mkdtempSync(join(tmpdir(), "sem-page-"));
const root = fileURLToPath(new URL("page", import.meta.url));

beforeAll(() => build({ root, logLevel: "error", resolve: { alias: SOURCES }, build: { outDir } }));
afterAll(async () => {
  await browser?.close();
  rmSync(outDir, { recursive: true });
});

test("the backends bundle for a page with no set-up", async () => {
  const server = await serveFolder(outDir, false);
  onTestFinished(() => server.close());
  expect(await (await fetch(server.url)).text()).toMatch(/assets\/.*\.js/);
});

async function open(isolated) {
  const [server, page] = [await serveFolder(outDir, isolated), await browser.newPage()];
  onTestFinished(() => Promise.all([page.close(), server.close()]));
  const workers = [];
  page.on("worker", (worker) => workers.push(worker));
  await page.goto(server.url);
  return { page, workers };
}

const axis = { range: [-8, 8], degree: 20, cells: 3 };
const potential = "x^2 + y^2 + 4*z^2 + 8*exp(-((x-1)^2 + y^2))";
const stirrer = { task: "eigenstates", axes: { x: axis, y: axis, z: axis }, potential };

if (browser) {
  test.each([
    ["wasm", true, true],
    ["wasm", false, false],
    ["webgpu", false, false],
  ])("%s conforms in Chromium (isolated: %s, threads: %s)", { timeout: 300_000 }, async (name, isolated, threads) => {
    const { page, workers } = await open(isolated);
    const { count, failed } = await page.evaluate((name) => failures(name), name);
    expect(count).toBeGreaterThan(20);
    expect(failed).toEqual([]);
    expect(workers.length > 0).toBe(threads);
  });

  test.each([
    ["wasm", "f64", 10],
    ["webgpu", "f32", 4],
    ["webgpu", "mixed", 10],
  ])("%s finds the stirrer's ground state in %s", async (name, precision, digits) => {
    const { page } = await open(true);
    const result = await page.evaluate((args) => solve(...args), [name, stirrer, precision]);
    const eigenvalues = [expect.closeTo(5.2861554795573, digits)];
    expect(result).toMatchObject({ backend: name, precision, converged: true, eigenvalues });
  });
}
