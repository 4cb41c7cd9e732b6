import { MemoryError } from "@sem/core";
import { describe, expect, test } from "vitest";
import { errorOf, expectAccurate, levels, open } from "./accuracy-support.js";
import { axis, refusal, resultOf } from "./support.js";

const oscillator = levels({ x: open(8) }, "x^2");

describe("the estimate bounds the error", () => {
  test.each([
    ["oscillator", { ...oscillator, states: 4 }, [1, 3, 5, 7]],
    ["few digits", { ...oscillator, accuracy: 1e-2 }, [1]],
    ["particle in a box", levels({ x: open(1) }, 0), [Math.PI ** 2 / 4]],
    ["hydrogen", levels({ r: { range: [0, 40] } }, "-2/r"), [-1]],
    ["SI units", levels({ x: open(8e-9) }, "1e-20*(x/1e-9)^2", { kinetic: 1e-38 }), [1e-20]],
    ["a well that the first nodes miss", levels({ x: open(10) }, "-2e4/cosh(100*(x - 1.2345))^2"), [-1e4]],
    ["a kink inside a cell", levels({ x: { range: [-12, 13] } }, "abs(x)", { accuracy: 1e-3 }), [1.018792971647471]],
    ["a kink on a given edge", levels({ x: { edges: [-12, 0, 13] } }, "abs(x)"), [1.018792971647471]],
    ["a linear ground state", { ...oscillator, task: "ground-state" }, [1]],
  ])("%s", (_, file, exact) => expectAccurate(file, exact));

  test("at a kink on which two grids agree by chance", async () => {
    const result = await resultOf(levels({ x: open(14) }, "abs(x - 1.5356)", { accuracy: 1e-2 }));
    expect(result.converged).toBe(true);
    expect(errorOf(result, [1.018792971647471])).toBeLessThanOrEqual(result.accuracy.estimate);
  });

  test("of a solve whose source the first nodes miss", async () => {
    const constants = { s: "1e5*(x - 0.3123)^2" };
    const file = { task: "solve", axes: { x: open(1) }, constants, source: "2e5*(1 - 2*s)*exp(-s)", exact: "exp(-s)" };
    const { converged, error, accuracy } = await resultOf({ ...file, accuracy: 1e-6 });
    expect(converged).toBe(true);
    expect(accuracy.estimate).toBeLessThanOrEqual(1e-6);
    expect(error.l2).toBeLessThanOrEqual(accuracy.estimate);
  });
});

describe("a run that falls short says why, and its estimate still holds", () => {
  const tight = ({ shape }) => {
    if (shape[0] > 64) throw new MemoryError("full");
  };
  test.each([
    ["box", levels({ x: open(3) }, "x^2"), 1, /box is too small along x/, {}],
    ["jump", levels({ x: open(7.1) }, "where(abs(x) < 1, 0, 10)"), 1.40721472477, /jump/, {}],
    ["memory", { ...oscillator, accuracy: 1e-12 }, 1, /memory/, { onPlan: tight }],
  ])("%s", async (_, file, exact, reason, options) => {
    const result = await resultOf(file, options);
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(reason) });
    expect(errorOf(result, [exact])).toBeLessThanOrEqual(result.accuracy.estimate);
  });
});

test("a wall that the file names is meant", async () => {
  // The second Hermite function vanishes at ±1/√2, so its level is the lowest between those walls.
  const result = await resultOf(levels({ x: { ...open(Math.SQRT1_2), boundary: "dirichlet" } }, "x^2"));
  expect(result.converged).toBe(true);
  expect(errorOf(result, [5])).toBeLessThanOrEqual(result.accuracy.estimate);
});

test("the reported axes give the same answer, and an axis given in full stays", async () => {
  const file = levels({ x: open(8), y: axis(7, 12, 4) }, "x^2 + y^2");
  const { accuracy, eigenvalues } = await resultOf(file);
  expect(accuracy.axes.y).toEqual(axis(7, 12, 4));
  expect((await resultOf({ ...file, accuracy: undefined, axes: accuracy.axes })).eigenvalues).toEqual(eigenvalues);
});

test.each([
  [{ accuracy: 2 }, /^accuracy.*below 1/],
  [{ accuracy: undefined }, /^axes.x.degree.*accuracy/],
  [{ axes: { x: axis(8, 8, 4) } }, /^accuracy.*no axis to choose/],
  [{ coarse: [{ cells: 2 }] }, /^coarse/],
  [{ task: "solve", source: "random" }, /^accuracy.*random/],
  [{ task: "evolve", initial: "exp(-x^2)", time: { end: 1 } }, /^accuracy.*evolution/],
])("refuses %j", (change, message) => {
  expect(refusal({ ...oscillator, ...change }).message).toMatch(message);
});

test("refuses more digits than the precision has", async () => {
  await expect(resultOf(oscillator, { precision: "f32" })).rejects.toThrow(/^accuracy.*f32.*use f64/);
});
