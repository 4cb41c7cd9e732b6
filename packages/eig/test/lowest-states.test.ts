import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { lowestStates } from "../src/index.js";
import { lowestStatesArrays } from "../src/internal.js";
import { bump, largestGap, orthonormalityError, plane } from "./support.js";

const stirred = { rest: bump(8, 1, 0) };

describe("levels agree with dense linear algebra", () => {
  test.each([
    ["a stirrer", stirred, 4],
    ["a ring, whose pairs are degenerate", { rest: bump(50, 0, 0) }, 5],
    ["a count that cuts a degenerate pair", { rest: bump(50, 0, 0) }, 2],
    ["negative levels", { rest: (x, y) => 0.7 * x * y - 40 }, 3],
    ["a level near zero", { rest: (x, y) => 0.1 * x * y - 2 }, 2],
    ["a double well, split by tunnelling", { rest: (x, y) => bump(-40, 2, 2)(x, y) + bump(-40, -2, -2)(x, y) }, 2],
    ["a well that the separable ground state does not see", { rest: bump(-90, 3.5, -3.5) }, 1],
    ["levels out of the separable order", { rest: (x, y) => 30 * Math.exp(-((x + y) ** 2)) }, 3],
    ["a torus", { trap: () => 0, boundary: "periodic", rest: (x, y) => Math.cos((Math.PI * (x + y)) / 5) }, 5],
    ["a wide block", stirred, 12],
    ["every level of a tiny grid", { ...stirred, degree: 2, cells: 2 }, 9],
  ])("%s", async (_, problem, count) => {
    const { space, H, levels } = await plane(problem);
    const found = await lowestStates(H, { count });
    expect(found.converged).toBe(true);
    expect(largestGap(found.values, levels(count))).toBeLessThan(1e-10);
    expect(await orthonormalityError(space, found.states)).toBeLessThan(1e-10);
  });

  test("random wells and barriers", async () => {
    const place = fc.integer({ min: -3, max: 3 });
    const cases = [fc.integer({ min: -60, max: 60 }), place, place, fc.integer({ min: 1, max: 4 }), fc.nat(99)];
    const property = fc.asyncProperty(...cases, async (height, a, b, count, seed) => {
      const { H, levels } = await plane({ rest: bump(height, a, b), degree: 4 });
      const found = await lowestStates(H, { count, seed });
      expect(found.converged).toBe(true);
      expect(largestGap(found.values, levels(count))).toBeLessThan(1e-10);
    });
    await fc.assert(property, { seed: 2, numRuns: 20 });
  });

  test("in f32", async () => {
    const { H, levels } = await plane({ ...stirred, precision: "f32" });
    const found = await lowestStates(H, { count: 3 });
    expect(found.converged).toBe(true);
    expect(largestGap(found.values, levels(3))).toBeLessThan(2e-5);
  });
});

test.each([
  ["f64", 1e-10],
  ["f32", 2e-5],
])("a spike on the diagonal is damped in the preconditioner, in %s", async (precision, error) => {
  const { H, levels } = await plane({ rest: (x, y) => 1 / Math.hypot(x - y, 1e-3), precision });
  const found = await lowestStates(H, { count: 2 });
  expect(found.converged).toBe(true);
  expect(largestGap(found.values, levels(2))).toBeLessThan(error);
  expect(found.iterations).toBeLessThan(70);
});

test("a separable operator takes no iteration", async () => {
  const { space, H } = await plane({ half: 8, degree: 14, cells: 4 });
  const found = await lowestStates(H, { count: 6 });
  expect(found).toMatchObject({ converged: true, iterations: 0, solves: 0 });
  expect(largestGap(found.values, [2, 4, 4, 6, 6, 6])).toBeLessThan(1e-7);
  expect(await orthonormalityError(space, found.states)).toBeLessThan(1e-13);
});

test("a start that is an excited state still ends in the ground state", async () => {
  const { H, levels } = await plane(stirred);
  const { states } = await lowestStates(H, { count: 2, tolerance: 1e-12 });
  const found = await lowestStates(H, { initial: [states[1]] });
  expect(largestGap(found.values, levels(1))).toBeLessThan(1e-10);
});

test("a good start saves solves, and a seed repeats a run", async () => {
  const { H } = await plane(stirred);
  const [first, second] = [await lowestStates(H), await lowestStates(H)];
  expect(second.history).toEqual(first.history);
  expect((await lowestStates(H, { initial: first.states })).solves).toBeLessThan(first.solves);
});

test("a run that is cut short, or asks for too much, says so", async () => {
  const { H } = await plane(stirred);
  const cut = await lowestStates(H, { maxIterations: 2 });
  expect(cut).toMatchObject({ converged: false, reason: expect.stringMatching(/maxIterations/) });
  expect((await lowestStates(H, { tolerance: 1e-20 })).reason).toMatch(/rounding/);
  await expect(lowestStates(H, { count: 1000 })).rejects.toThrow(/count.*196 unknowns/);
});

test("it holds the stated number of fields, and frees them when it is aborted", async () => {
  const { space, H } = await plane(stirred);
  const free = space.backend.freeMemory;
  const allocate = vi.spyOn(space.backend.driver, "allocate");
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration === 3 && controller.abort(new Error("stop"));
  await expect(lowestStates(H, { onProgress, signal: controller.signal })).rejects.toThrow("stop");
  expect(allocate).toHaveBeenCalledTimes(lowestStatesArrays({ separable: false }));
  expect(space.backend.freeMemory).toBe(free);
});
