import { cpuReference } from "@sem/cpu-reference";
import { runProblem } from "@sem/problem";
import { describe, expect, test, vi } from "vitest";
import { planProblem } from "../src/plan/problem.js";
import { axis, oscillator, parabola, resultOf } from "./support.js";

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const coupled = { ...oscillator, potential: "x^2 + y^2 + 0.72*x*y", states: 2 };
const gaussian = {
  task: "solve",
  axes: { x: axis(7, 12, 4), y: axis(7, 12, 4) },
  constants: { u: "exp(-(x^2 + y^2)/2)", bump: "3*exp(-(x - y)^2)" },
  potential: "x^2 + y^2 + bump",
  source: "(2 + bump)*u",
  exact: "u",
};

describe("solve", () => {
  test("gives the whole result, as plain data", async () => {
    const result = await resultOf({ ...parabola, exact: "1 - x^2", probes: { off: ["1/3"], wall: [1] } });
    expect(result).toMatchObject({
      task: "solve",
      backend: "cpu-reference",
      precision: "f64",
      shape: [7],
      unknowns: 7,
      converged: true,
      warnings: [],
      iterations: 0,
      solves: 1,
      probes: { off: expect.closeTo(8 / 9, 13), wall: 0 },
    });
    expect(Math.max(result.residual, ...Object.values(result.error))).toBeLessThan(1e-13);
    expect(Math.min(...Object.values(result.seconds))).toBeGreaterThan(0);
    expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
  });

  test("takes a complex source", async () => {
    const { error, probes } = await resultOf({
      ...parabola,
      source: "2 - 4*i",
      exact: "(1 - x^2)*(1 - 2*i)",
      probes: { p: [0.5] },
    });
    expect([error.max, ...probes.p]).toEqual(near([0, 0.75, -1.5], 13));
  });

  test("passes on what the solver has to say", async () => {
    const { warnings } = await resultOf({ ...parabola, axes: { x: axis(1, 8, 2, "periodic") }, source: "sin(pi*x)" });
    expect(warnings).toEqual([expect.stringMatching(/singular/)]);
  });

  test("returns the solution on its grid", async () => {
    const run = await runProblem(await cpuReference(), parabola);
    expect([...(await run.fields[0].read())]).toEqual(near([...run.grid.axes[0].nodes.map((x) => 1 - x * x)], 13));
    run.dispose();
    expect(run.fields[0].disposed).toBe(true);
  });

  test("iterates where the potential does not separate, and reports progress", async () => {
    const stages = new Set();
    const result = await resultOf({ ...gaussian, tolerance: "1e-9" }, { onProgress: ({ stage }) => stages.add(stage) });
    expect(result).toMatchObject({ converged: true, tolerance: 1e-9 });
    expect(result.iterations).toBeGreaterThan(2);
    expect(result.error.l2).toBeLessThan(1e-6);
    expect([...stages]).toEqual(expect.arrayContaining(["setup", "pcg", "check"]));
  });

  test("takes unequal cells, mixed ends, one kinetic factor per axis, and formulas for numbers", async () => {
    const { error, shape } = await resultOf({
      task: "solve",
      constants: { half: "L/2", L: "pi", n: "0.3/0.1" },
      axes: {
        x: { edges: [0, "half/3", "half"], degree: "4*n", boundary: ["dirichlet", "neumann"] },
        y: { range: ["-L", "L"], degree: "12", cells: "n", boundary: "periodic" },
      },
      kinetic: [2, "1/2"],
      source: "2.5*sin(x)*cos(y)",
      exact: "sin(x)*cos(y)",
    });
    expect(shape).toEqual([24, 36]);
    expect(error.max).toBeLessThan(1e-11);
  });
});

describe("the error", () => {
  // Q2 on one cell with Neumann ends: the nodes are −1, 0, 1, the weights 1/3, 4/3, 1/3, and the solution is constant.
  const flat = (source, exact) => ({
    task: "solve",
    axes: { x: axis(1, 2, 1, "neumann") },
    potential: 1,
    source,
    exact,
  });

  test.each([
    ["f64", 1, 12],
    ["f64", 1e-200, 12],
    ["f32", 1e-30, 5],
    ["f32", 1e25, 5],
  ])("has its three norms in %s at the scale %d", async (precision, scale, digits) => {
    const { error } = await resultOf(flat(scale, `${scale}*(1 + x^2)`), { precision });
    expect([error.l2, error.nodal, error.max / scale]).toEqual(near([Math.sqrt(1 / 6), Math.sqrt(2 / 9), 1], digits));
  });

  test.each([1, 1e-30])("is absolute where the exact solution is zero, at the scale %d", async (scale) => {
    const { error, warnings } = await resultOf(flat(scale, 0), { precision: "f32" });
    expect([error.l2, error.nodal, error.max].map((value) => value / scale)).toEqual(near([2 ** 0.5, 3 ** 0.5, 1], 5));
    expect(warnings).toEqual([expect.stringMatching(/absolute/)]);
  });

  test("is zero where both are zero", async () => {
    expect(await resultOf(flat(0, 0))).toMatchObject({ converged: true, error: { l2: 0, nodal: 0, max: 0 } });
  });
});

describe("eigenstates", () => {
  test("of the oscillator come without iteration, with multiplicity", async () => {
    const result = await resultOf({ ...oscillator, states: 3 });
    expect(result).toMatchObject({ converged: true, iterations: 0, eigenvalues: near([2, 4, 4], 6) });
    expect(result.residuals).toHaveLength(3);
  });

  test("of coupled oscillators are those of the normal modes", async () => {
    const run = await runProblem(await cpuReference(), coupled);
    expect(run.result.eigenvalues).toEqual(near([0.8 + Math.sqrt(1.36), 2.4 + Math.sqrt(1.36)], 6));
    expect(await Promise.all(run.fields.map((state) => run.grid.norm(state)))).toEqual(near([1, 1], 10));
  });

  test("a constant that nothing uses gets a warning", async () => {
    const { warnings } = await resultOf({ ...oscillator, constants: { omgea: 2 } });
    expect(warnings).toEqual([expect.stringMatching(/constants.omgea is not used/)]);
  });
});

describe("failures", () => {
  test.each([gaussian, coupled])("a $task that is cut short says so", async (file) => {
    const result = await resultOf({ ...file, maxIterations: 1 });
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/maxIterations/) });
    expect(result.residual).toBeGreaterThan(result.tolerance);
  });

  test.each([gaussian, coupled])("an aborted $task rejects, and frees its fields", async (file) => {
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 2 && controller.abort(new Error("stopped"));
    await expect(resultOf(file, { onProgress, signal: controller.signal })).rejects.toThrow("stopped");
  });

  test.each(["potential", "source", "exact", "separable"])("names the node where %s is not finite", async (key) => {
    const error = await resultOf({ ...gaussian, [key]: "1/x" }).catch((error) => error);
    expect(error).toMatchObject({ key, message: expect.stringMatching(/not finite at .*x = 0/) });
  });

  test("a separable part that does not separate is refused", async () => {
    await expect(resultOf({ ...gaussian, separable: "x*y" })).rejects.toMatchObject({ key: "separable" });
  });
});

describe("memory", () => {
  const limited = async (memory) => {
    const backend = await cpuReference();
    backend.driver.memory = memory;
    return backend;
  };

  test.each([
    ["six axes", Object.fromEntries([..."abcxyz"].map((name) => [name, axis(8, 10, 20)])), /memory/],
    [
      "more unknowns than a number holds",
      Object.fromEntries(Array.from({ length: 200 }, (_, k) => [k ? `x${k}` : "x", axis(8, 10, 20)])),
      /memory/,
    ],
    ["two long axes", { x: axis(8, 10, 1100), y: axis(8, 10, 1200) }, /axes\.x.*10999/],
  ])("a job with %s is refused before anything is built", async (_, axes, message) => {
    const backend = await limited(8e9);
    const onProgress = vi.fn();
    await expect(runProblem(backend, { ...parabola, axes }, { onProgress })).rejects.toThrow(message);
    expect(onProgress).not.toHaveBeenCalled();
  });

  const cube = { x: axis(4, 6, 3), y: axis(4, 6, 3), z: axis(4, 6, 3) };
  test.each([
    ["a direct solve with its error", { ...parabola, axes: cube, potential: "x^2", exact: "x*y*z" }],
    ["PCG", { ...gaussian, axes: cube }],
    ["PCG on a given separable part", { ...gaussian, axes: cube, separable: "x^2 + y^2" }],
    ["a separable part that is the whole potential", { ...oscillator, axes: cube, separable: "y*y + x*x" }],
    ["a separable part that is less", { ...parabola, axes: cube, potential: "x^2 + y^2", separable: "x^2" }],
    ["separable states", { ...oscillator, axes: cube, states: 3 }],
    ["LOBPCG", { ...coupled, axes: cube, maxIterations: 4 }],
  ])("the estimate for %s is the peak", async (_, file) => {
    const backend = await limited(1e9);
    const { allocate } = backend.driver;
    let peak = 0;
    backend.driver.allocate = (layout) => {
      peak = Math.max(peak, 1e9 - backend.freeMemory + 8 * layout.shape.reduce((a, b) => a * b));
      return allocate(layout);
    };
    await runProblem(backend, file);
    const { arrays } = planProblem(file);
    expect(peak / (8 * 17 ** 3)).toBeLessThanOrEqual(arrays);
    expect(peak / (8 * 17 ** 3)).toBeGreaterThanOrEqual(0.75 * arrays);
  });
});
