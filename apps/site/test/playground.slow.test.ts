import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PRESETS } from "../playground/presets.js";
import {
  brightest,
  browser,
  button,
  ended,
  fact,
  folder,
  levels,
  node,
  open,
  pick,
  run,
  status,
  titled,
} from "./playground-page.js";

const OSCILLATOR = `task: eigenstates
states: 3
axes: { x: { range: [-8, 8], degree: 16, cells: 6 } }
kinetic: 1/2
potential: x^2/2
`;
// The normal modes have the frequencies 1 and 2.
const COUPLED = `task: eigenstates
states: 2
axes: { x: &a { basis: hermite, points: 24, scale: 0.8 }, y: *a }
kinetic: 1/2
potential: (x + y)^2/4 + (x - y)^2
`;
// The centre is at (2 cos t, 2 sin t, 0), and the energy is 5.5.
const ORBIT = `task: evolve
axes: { x: &a { range: [-6, 6], degree: 16, cells: 3 }, y: *a, z: { basis: hermite, points: 9 } }
kinetic: 1/2
potential: (x^2 + y^2 + z^2)/2
initial: exp(-((x - 2)^2 + y^2 + z^2)/2 + 2*i*y)/pi^0.75
time: { end: pi/2, samples: 4 }
observables: { y: y }
`;
const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe.runIf(browser).each([
  ["wasm", "Wasm, f64", "Wasm, f64", 5],
  ["webgpu", "WebGPU (software adapter), mixed", "WebGPU (software adapter), f32", 3],
])("on %s", (backend, steady, moving, digits) => {
  test("levels and a condensate have their closed forms", async () => {
    const page = await open(OSCILLATOR);
    await page.selectOption("#backend", backend);
    await run(page, COUPLED);
    expect(await status(page)).toContain(` on ${steady}: 24 × 24 unknowns`);
    expect(await levels(page)).toEqual(close([1.5, 2.5], 7));
    await page.waitForSelector(".convergence svg");
    await pick(page, "Bright soliton, 1D");
    expect(await status(page)).toMatch(/^Solved/);
    expect([await fact(page, "Energy"), await fact(page, "Chemical potential")]).toEqual(close([-1 / 6, -1 / 2], 8));
  });

  test("a packet in 3D is drawn where it is, in each frame and plane", async () => {
    const page = await open(OSCILLATOR);
    await page.selectOption("#backend", backend);
    await run(page, ORBIT);
    expect(await status(page)).toContain(moving);
    expect([await fact(page, "Energy"), await fact(page, "⟨y⟩")]).toEqual(close([5.5, 2], digits));
    await titled(page, "|ψ|² at z = 0, t = 1.57");
    expect(await brightest(page)).toEqual(close([1 / 2, 2 / 3], 1.5));
    await page.getByLabel("Time", { exact: true }).press("Home");
    await titled(page, "|ψ|² at z = 0, t = 0");
    expect(await brightest(page)).toEqual(close([2 / 3, 1 / 2], 1.5));
    await page.selectOption("#plane", "y, z");
    await page.getByLabel("Slice at x").fill("75");
    await page.getByLabel("Phase").check();
    await titled(page, "arg ψ at x = 3, t = 0");
    await button(page, "Play").click();
    await titled(page, "arg ψ at x = 3, t = 0.785");
  });
});

describe.runIf(browser)("the page", () => {
  test("runs every preset without a warning, on Wasm where the GPU is software, within a phone's width", async () => {
    const page = await open(undefined, { viewport: { width: 360, height: 740 }, colorScheme: "dark" });
    expect(await page.evaluate("crossOriginIsolated")).toBe(false);
    const known = {
      "Three quantum dots, 2D": (found) => expect(found[1]).toBeCloseTo(found[2], 5),
      "Coupled oscillators, 2D": (found) => expect(found).toEqual(close([1.5, 2.5, 3.5, 3.5, 4.5, 4.5], 8)),
      // Liu and Zhang, Table 6.
      "Trap with a stirrer, 3D": (found) => expect(found[0]).toBeCloseTo(5.286155367, 6),
      "Two electrons on a line": (found) => expect(found[0]).toBeCloseTo(-2.23826, 5),
    };
    for (const { name } of PRESETS) {
      await pick(page, name);
      expect(await status(page), name).toMatch(/^Solved in .* on Wasm, f64/);
      known[name]?.(await levels(page));
      await page.waitForSelector(".state svg");
      expect(await page.locator(".caution").allInnerTexts()).toEqual([]);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
    }
  });

  test("takes a potential by keyboard, and marks a fault at its place", async () => {
    const page = await open(OSCILLATOR);
    await page.focus("#backend");
    for (const key of ["Tab", "Control+a"]) await page.keyboard.press(key);
    await page.keyboard.type("2 * x^2 + sinn(0)\n");
    await ended(page);
    expect(await page.innerText("#fault")).toContain('did you mean "sin"?');
    expect(await page.locator(".marked mark").allTextContents()).toEqual(["sinn", "sinn"]);
    for (let k = 0; k < 4; k++) await page.keyboard.press("Backspace");
    await page.keyboard.type("(0)\n");
    await ended(page);
    expect(await levels(page)).toEqual(close([1, 3, 5], 7));
    await titled(page, "ψ of state 0");
    await page.waitForSelector(".levels:enabled");
    // Past Run, Stop and the quantity, to the list of states.
    for (const key of ["Tab", "Tab", "Tab", "Tab", "ArrowDown"]) await page.keyboard.press(key);
    await titled(page, "ψ of state 1");
  });

  test("gives a link, a file that sem runs unchanged, and the result", async () => {
    const page = await open(OSCILLATOR);
    await run(page, `# ψ, with ü\n${COUPLED}`);
    const save = async (name) => {
      const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
      await download.saveAs(join(folder, download.suggestedFilename()));
      return join(folder, download.suggestedFilename());
    };
    const result = JSON.parse(readFileSync(await save("Download result"), "utf8"));
    const { stdout } = await node("../../cli/bin/sem.js", "run", await save("Download problem"), "--json");
    expect(result.eigenvalues).toEqual(close([1.5, 2.5], 7));
    expect(JSON.parse(stdout).eigenvalues).toEqual(close(result.eigenvalues, 10));

    await button(page, "Copy link").click();
    await page.reload();
    await ended(page);
    expect(await page.inputValue("#file")).toBe(`# ψ, with ü\n${COUPLED}`);
    expect(await levels(page)).toEqual(close([1.5, 2.5], 7));
  });

  test("keeps a link's text as text, and refuses an oversized problem", async () => {
    const markup = "</text></textarea><img src=x class=planted>";
    const shown = await open(ORBIT.replace("{ y: y }", `{ "${markup}": y }`));
    await shown.waitForSelector(`.side svg text:text-is("⟨${markup}⟩")`);
    const faulty = await open(`${OSCILLATOR}"${markup}": 1`);
    expect(await faulty.innerText("#fault")).toContain(markup);
    for (const page of [shown, faulty]) expect(await page.locator(".planted").count()).toBe(0);

    const long = await open(ORBIT.replace("samples: 4", "step: 1e-7"));
    expect(await long.innerText("#fault")).toMatch(/^link: holds a problem with 15,707,964 time steps/);
  });

  test("plots the residual as it comes, and stops in a run that would not end", async () => {
    const page = await open(OSCILLATOR);
    for (const [endless, sign] of [
      [`${COUPLED.replace("24", "300")}tolerance: 1e-30\nmaxIterations: 1e6`, ".convergence svg"],
      // Diagonalizing this axis is one long call.
      [COUPLED.replace("24", "2500").replace("y: *a", "y: { basis: hermite, points: 2 }"), "text=Computing on"],
    ]) {
      await page.fill("#file", endless);
      await page.press("#file", "Control+Enter");
      await page.waitForSelector(sign);
      const closed = page.workers()[0].waitForEvent("close");
      await button(page, "Stop").click();
      expect(await status(page)).toBe("Stopped.");
      await closed;
    }
    await run(page, OSCILLATOR);
    expect(await levels(page)).toEqual(close([0.5, 1.5, 2.5], 8));
  });

  test("draws a solve in 4D, whose potential is infinite on a wall", async () => {
    const page = await open(`task: solve
axes: { x: &a { range: [0, pi], degree: 9, cells: 1 }, y: *a, z: *a, w: *a }
constants: { V: 1/x, u: sin(x)*sin(y)*sin(z)*sin(w) }
potential: V
source: (4 + V)*u
exact: u`);
    expect(await fact(page, "Error")).toBeLessThan(1e-6);
    await titled(page, "u at z = 1.57, w = 1.57");
    await page.getByRole("radio", { name: "Potential" }).check();
    await titled(page, "V at z = 1.57, w = 1.57");
    expect(await page.innerHTML(".state")).not.toMatch(/[ "ML]NaN|Infinity/);
  });

  test("says when a run did not converge", async () => {
    const page = await open(`${COUPLED}maxIterations: 1`);
    expect(await status(page)).toMatch(/^Did not converge/);
    expect(await page.innerText(".outcome .fault")).toContain("maxIterations");
  });

  test("benchmarks both backends on a known solution", async () => {
    const page = await open(OSCILLATOR);
    await button(page, "Benchmark my machine").click();
    await page.waitForSelector(".benchmark[aria-busy=false] table", { timeout: 90_000 });
    const rows = (await page.locator(".benchmark tbody tr").allInnerTexts()).map((row) => row.split("\t"));
    expect(rows.map(([name]) => name)).toEqual(["Wasm, f64", "Wasm, f32", "WebGPU (software adapter), f32"]);
    for (const [k, [, , time, error]] of rows.entries()) {
      expect(time).toMatch(/^[\d.]+ m?s$/);
      expect(Number(error)).toBeLessThan(k === 0 ? 1e-8 : 1e-5);
    }
  });
});
