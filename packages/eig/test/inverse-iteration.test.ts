import { mul } from "@sem/core";
import { splitOperator } from "@sem/direct";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { lowestStates } from "../src/index.js";
import { lowestStatesArrays } from "../src/internal.js";
import { bump, largestGap, orthonormalityError, plane } from "./support.js";

const method = "inverse-iteration";
const stirred = { rest: bump(8, 1, 0), degree: 4 };

describe("levels agree with dense linear algebra", () => {
  test.each([
    ["a separable trap", {}, 1],
    ["separable, negative and degenerate levels", { trap: (x) => x * x - 20 }, 5],
    ["a free particle on a torus, whose lowest level is 0", { trap: () => 0, boundary: "periodic" }, 2],
    ["a stirrer", stirred, 1],
    ["a count that cuts a degenerate pair", { rest: bump(50, 0, 0) }, 2],
    ["negative levels", { rest: (x, y) => 0.7 * x * y - 40 }, 4],
    ["a double well, split by tunnelling", { rest: (x, y) => bump(-40, 2, 2)(x, y) + bump(-40, -2, -2)(x, y) }, 1],
    ["a well that the separable ground state does not see", { rest: bump(-90, 3.5, -3.5) }, 1],
    ["levels far above the default shift", { rest: (x, y) => (Math.abs(x) + Math.abs(y) < 9 ? 900 : 800) + x * y }, 2],
    ["every level of a tiny grid", { ...stirred, degree: 2, cells: 2 }, 9],
  ])("%s", async (_, problem, count) => {
    const { space, H, levels } = await plane({ degree: 4, ...problem });
    const found = await lowestStates(H, { method, count });
    expect(found.converged).toBe(true);
    expect(largestGap(found.values, levels(count))).toBeLessThan(1e-10);
    expect(await orthonormalityError(space, found.states)).toBeLessThan(1e-10);
  });

  test.each([[{ degree: 4 }], [stirred]])("in f32", async (problem) => {
    const { H, levels } = await plane({ ...problem, precision: "f32" });
    const found = await lowestStates(H, { method, count: 3 });
    expect(found.converged).toBe(true);
    expect(largestGap(found.values, levels(3))).toBeLessThan(2e-5);
  });

  test("a coupling that puts the levels below the default shift", async () => {
    const { space, H, levels } = await plane(stirred);
    const coupling = { grid: space, apply: (input, output) => space.assign(output, mul(-7, input)) };
    const found = await lowestStates(await splitOperator(H.separable, { remainder: H.remainder, coupling }), {
      method,
    });
    expect(found.converged).toBe(true);
    expect(found.values[0]).toBeCloseTo(levels(1)[0] - 7, 10);
  });
});

test.each([
  ["direct, with the default shift 0.9 λ₁", { trap: (x) => x * x, degree: 4, cells: 4 }, undefined],
  ["by PCG", stirred, { shift: 1, tolerance: 1e-13 }],
])("the error falls by ((λ₁ − σ)/(λ₂ − σ))² in each iteration: %s", async (_, problem, inverse) => {
  const { H, levels } = await plane(problem);
  const [first, second] = levels(2);
  const initial = [await H.grid.sample((x, y) => (1 + x + y) * Math.exp(-(x * x + y * y) / 2))];
  const { trace, iterations, solves } = await lowestStates(H, { method, inverse, initial });
  const errors = trace.map(({ eigenvalues }) => eigenvalues[0] - first);
  const k = errors.findIndex((error) => error < 1e-9);
  const shift = inverse?.shift ?? 0.9 * first;
  expect(errors[k] / errors[k - 1] / ((first - shift) / (second - shift)) ** 2).toBeCloseTo(1, 1);
  expect(trace).toHaveLength(iterations + 1);
  expect(trace[iterations].solves).toBe(solves);
  if (!inverse) expect(solves).toBe(iterations + 1);
});

test("a shift above the lowest level is refused, even from the state nearest to it", async () => {
  for (const problem of [{ degree: 4 }, stirred, { rest: bump(-30, 3.5, -3.5), degree: 4 }]) {
    const { H } = await plane(problem);
    const { values, states } = await lowestStates(H, { count: 2 });
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 150 }), fc.boolean(), async (percent, excited) => {
      const inverse = { shift: values[0] + (percent / 100) * (values[1] - values[0]) };
      const run = lowestStates(H, { method, inverse, initial: excited ? [states[1]] : [] });
      await expect(run).rejects.toThrow(/inverse.shift.*not below the lowest level/);
    });
    await fc.assert(property, { seed: 1, numRuns: 12 });
  }
});

test.each([[{ degree: 4 }], [stirred]])("a shift just below the lowest level finds several states", async (problem) => {
  const { H, levels } = await plane(problem);
  const exact = levels(3);
  const found = await lowestStates(H, { method, count: 3, inverse: { shift: exact[0] - 1e-8 } });
  expect(found.converged).toBe(true);
  expect(largestGap(found.values, exact)).toBeLessThan(1e-10);
});

test.each([
  [{ method: "power" }, /method.*"lobpcg" or "inverse-iteration"/],
  [{ inverse: { shift: 0 } }, /inverse.*belongs to the method/],
  [{ method, inverse: { shift: Number.NaN } }, /inverse.shift.*finite/],
  [{ method, inverse: { tolerance: 2 } }, /inverse.tolerance.*between 0 and 1/],
])("%j is refused", async (options, message) => {
  await expect(lowestStates((await plane(stirred)).H, options)).rejects.toThrow(message);
});

test.each([
  [{ degree: 4 }, 1],
  [stirred, 1],
  [stirred, 4],
])("it holds the stated number of fields, and frees them when it is aborted", async (problem, count) => {
  const { space, H } = await plane(problem);
  const free = space.backend.freeMemory;
  const allocate = vi.spyOn(space.backend.driver, "allocate");
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration === 3 && controller.abort(new Error("stop"));
  await expect(lowestStates(H, { method, count, onProgress, signal: controller.signal })).rejects.toThrow("stop");
  expect(allocate).toHaveBeenCalledTimes(lowestStatesArrays({ separable: !problem.rest, method, count }));
  expect(space.backend.freeMemory).toBe(free);
});
