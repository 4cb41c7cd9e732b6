import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { addDecayTask, DECAY } from "../../../packages/problem/test/decay-task.js";
import { runFile } from "../src/commands/run.js";
import { folder, saved } from "./support.js";

/** Runs the command's sources in this process, where the table has the task. */
async function run(problem, name, flags = {}) {
  const out = join(folder, name);
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  try {
    await runFile(saved(JSON.stringify(problem)), { backend: "cpu-reference", out, ...flags });
    const printed = write.mock.calls.map(([text]) => text).join("");
    return {
      printed,
      read: (file) => readFileSync(join(out, file), "utf8"),
      pictures: readdirSync(join(out, "pictures")).sort(),
    };
  } finally {
    write.mockRestore();
  }
}

test("a new task's topics and traits make its report and its files", async () => {
  addDecayTask();
  const { printed, read, pictures } = await run(DECAY, "one", { vtk: true });
  expect(printed).toMatch(/^decay: .*heat left: 0\.736\n\n.*no error.*Reached t = 1 .*\nIt took no solver\.\nTime/s);
  expect(read("heat.csv")).toMatch(/^heat\s+0\.7357/);
  expect(read("field.vtr")).toContain('Name="theta"');
  expect(pictures).toEqual(["cooling.svg", "field.value.svg", "rates.svg"]);
  expect(read("pictures/field.value.svg")).toContain("Θ");
  expect(read("report.html")).toMatch(/<h1>Decay of heat in x<.*<h2>Temperature<.*<h2>Spectrum<.*<h2>Cooling</s);
});

test("the pictures show the quantity that the task puts first", async () => {
  addDecayTask({ pictures: { heading: "Temperature", quantities: ["density", "value"] } });
  expect((await run(DECAY, "dense")).pictures).toContain("field.density.svg");
});

test("a sweep has the task's columns, and hands on a start if the task takes one", async () => {
  addDecayTask({ takesStart: true });
  const scan = { ...DECAY, constants: { a: 1 }, time: { end: "a" }, sweep: { constant: "a", values: [1, 2] } };
  const { printed, read } = await run(scan, "sweep");
  expect(printed).toMatch(/a +heat +started +solves\n +1 +0\.7357\d+ +0 +0\n +2 +0\.2706\d+ +1 +0\n/);
  expect(read("sweep.csv")).toMatch(/^a,heat,started,converged/);
});

test("the report names the terms within a part of the energy", async () => {
  const axes = { s: { basis: "components", count: 2 }, x: { range: [-5, 5], degree: 16, cells: 1 } };
  const { printed } = await run({ task: "ground-state", axes, potential: "x^2", rabi: 1 }, "terms");
  expect(printed).toMatch(/ coupling +-0\.50*\n +of which rabi +-0\.50*\n +chemical potential/);
});
