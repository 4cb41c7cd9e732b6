import { problemSchema, sweepOf } from "@sem/problem";
import { expect, test } from "vitest";
import { addDecayTask, DECAY } from "./decay-task.js";
import { refusal, resultOf } from "./support.js";

test("one row puts a task in the schema, and its values in the result", async () => {
  addDecayTask();
  expect(problemSchema().properties.task.enum).toContain("decay");
  expect(await resultOf(DECAY)).toMatchObject({ task: "decay", heat: expect.closeTo(2 / Math.E, 8) });
});

test("takesBoundaryValues lets the ends have values", async () => {
  const heated = { ...DECAY, axes: { x: { ...DECAY.axes.x, boundary: { dirichlet: 1 } } } };
  addDecayTask();
  expect(refusal(heated).message).toMatch(/only the task solve takes boundary values; in decay give 0/);
  addDecayTask({ takesBoundaryValues: true });
  expect((await resultOf(heated)).converged).toBe(true);
  expect(refusal({ task: "eigenstates", axes: heated.axes }).message).toContain("solve or decay");
});

test("takesAccuracy lets the grid be chosen", async () => {
  const open = { ...DECAY, axes: { x: { range: [0, "pi"] } }, accuracy: 1e-6 };
  addDecayTask({ stepsInTime: false });
  expect(refusal(open).message).toMatch(/^accuracy: cannot choose the grid of the task decay/);
  addDecayTask({ takesAccuracy: true });
  expect((await resultOf(open)).accuracy.estimate).toBeLessThan(1e-6);
});

test("takesMixedPrecision allows it", async () => {
  addDecayTask({ stepsInTime: false });
  await expect(resultOf(DECAY, { precision: "mixed" })).rejects.toThrow("the task decay cannot be refined");
  addDecayTask({ takesMixedPrecision: true });
  expect((await resultOf(DECAY, { precision: "mixed" })).precision).toBe("mixed");
});

test.each([false, true])("takesStart: %s says whether a sweep continues", (takesStart) => {
  addDecayTask({ takesStart });
  const scan = { ...DECAY, constants: { a: 1 }, time: { end: "a" }, sweep: { constant: "a", values: [1, 2] } };
  expect(sweepOf(scan).continues).toBe(takesStart);
});
