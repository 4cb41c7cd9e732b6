import { call, InputError, MemoryError } from "@sem/core";
import { minres, pcg, preparePcg } from "@sem/pcg";
import { describe, expect, test } from "vitest";
import { errorOf, plane, residualOf, rough, splitProblem } from "./fixtures.js";

async function setUp(gridOptions, problemOptions) {
  const space = await plane(gridOptions);
  return { space, ...splitProblem(space, problemOptions), b: await space.sample(rough), x: space.field() };
}

test("conjugate gradients name an indefinite operator", async () => {
  const { space, operator, matrix, split, b, x } = await setUp({}, { f: () => -20 });
  const result = await pcg(operator, b, x, { preconditioner: split });
  expect(result).toMatchObject({ converged: false, failure: "indefinite" });
  expect(result.reason).toMatch(/operator is not positive definite/);
  expect(result.residual).toBeCloseTo(await residualOf(space, x, matrix, b), 10);
});

describe.each([
  ["pcg", pcg],
  ["minres", minres],
])("%s", (name, method) => {
  test("names an indefinite preconditioner", async () => {
    const { operator, plain, b, x } = await setUp({}, { shift: -30 });
    const result = await method(operator, b, x, { preconditioner: plain });
    expect(result).toMatchObject({ converged: false, failure: "indefinite-preconditioner" });
  });

  test("names values that are not finite", async () => {
    const { operator, plain, b, x } = await setUp({}, { spoil: () => Number.NaN });
    const notFinite = { converged: false, failure: "not-finite", iterations: 0 };
    expect(await method(operator, b, x, { preconditioner: plain })).toMatchObject(notFinite);
    await x.write([Number.NaN], { offset: 3 });
    expect(await method(operator, b, x, { warmStart: true })).toMatchObject(notFinite);
    for (const value of [Number.NaN, Infinity]) {
      await b.write([value], { offset: 3 });
      expect(await method(operator, b, x)).toMatchObject(notFinite);
    }
  });

  test.each(["f64", "f32"])("gives up soon on a tolerance that %s cannot reach", async (precision) => {
    const { operator, matrix, split, b, x } = await setUp({ precision });
    const result = await method(operator, b, x, { preconditioner: split, tolerance: 1e-30 });
    expect(result).toMatchObject({ converged: false, failure: "stagnation", tolerance: 1e-30 });
    expect(result.reason).toMatch(`rounding in ${precision}`);
    expect(result.iterations).toBeLessThan(70);
    expect(await errorOf(x, matrix, b)).toBeLessThan(precision === "f64" ? 1e-13 : 1e-5);
  });

  test("raises the default tolerance to what rounding allows on a fine grid", async () => {
    const { operator, matrix, split, b, x } = await setUp({ precision: "f32", degree: 16 });
    const result = await method(operator, b, x, { preconditioner: split });
    expect(result.converged).toBe(true);
    expect(result.residual).toBeGreaterThan(1e-6);
    expect(result.residual / result.tolerance).toBeGreaterThan(0.01);
    expect(await errorOf(x, matrix, b)).toBeLessThan(3e-6);
  });

  test("does not converge on a singular system without a solution", async () => {
    const { operator, split, b, x } = await setUp({ boundary: "neumann" }, { f: () => 0 });
    for (const preconditioner of [split, undefined]) {
      const result = await method(operator, b, x, { preconditioner });
      expect(result.converged).toBe(false);
      expect(result.reason).toMatch(/singular|not positive definite/);
      expect(result.iterations).toBeLessThan(300);
    }
  });

  test("is not deceived by a wrong remainder", async () => {
    const { space, operator, matrix, plain, b, x } = await setUp();
    const result = await method(operator, b, x, { preconditioner: { ...plain, remainder: 0 } });
    expect(result).toMatchObject({ converged: false, failure: "stagnation" });
    expect(result.residual).toBeCloseTo(await residualOf(space, x, matrix, b), 8);
  });

  test("reports progress, and frees its arrays when aborted", async () => {
    const { space, operator, split, b, x } = await setUp();
    const free = space.backend.freeMemory;
    const controller = new AbortController();
    const seen = [];
    const onProgress = ({ stage, iteration }) => {
      seen.push([stage, iteration]);
      if (iteration === 2) controller.abort(new Error("stop"));
    };
    const options = { preconditioner: split, onProgress, signal: controller.signal };
    await expect(method(operator, b, x, options)).rejects.toThrow("stop");
    expect(seen).toEqual([0, 1, 2].map((iteration) => [name, iteration]));
    expect(space.backend.freeMemory).toBe(free);
  });
});

test("bad arguments are named", async () => {
  const { space, operator, plain, b, x } = await setUp();
  const [complex, other] = [space.field({ complex: true }), (await plane()).field()];
  const free = space.backend.freeMemory;
  const refuses = (promise, key) => expect(promise).rejects.toMatchObject({ constructor: InputError, key });
  await refuses(pcg(operator, b, b), "solution");
  await refuses(pcg(operator, complex, x), "solution");
  await refuses(pcg(operator, other, x), "rightHandSide");
  await refuses(pcg(operator, b, x, { tolerance: 0 }), "tolerance");
  await refuses(pcg(operator, b, x, { maxIterations: 1.5 }), "maxIterations");
  await refuses(pcg(operator, b, x, { preconditioner: operator }), "preconditioner");
  const remainder = call("complex", 0, 1);
  await refuses(pcg(operator, b, x, { preconditioner: { ...plain, remainder } }), "preconditioner.remainder");
  expect(space.backend.freeMemory).toBe(free);
  const solver = preparePcg(operator);
  await refuses(solver.solve(b, complex), "solution");
  const running = solver.solve(b, x);
  await expect(solver.solve(b, x)).rejects.toThrow(/still running/);
  expect((await running).converged).toBe(true);
});

test("too little memory is found before anything is allocated", async () => {
  const { space, operator, b, x } = await setUp();
  space.backend.driver.memory = 5 * 8 * space.size;
  await expect(pcg(operator, b, x)).rejects.toThrow(MemoryError);
  expect(space.backend.freeMemory).toBe(3 * 8 * space.size);
});
