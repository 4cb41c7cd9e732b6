import { describe, expect, test } from "vitest";
import { lowestStates } from "../src/index.js";
import { bump, largestGap, plane } from "./support.js";

/** The same problem on a coarse and a fine grid, and the options that start the fine one from the coarse states. */
async function twoGrids(rest, options, degrees) {
  const coarse = await plane({ rest, degree: degrees[0], cells: 2 });
  const fine = await plane({ rest, degree: degrees[1], cells: 2, backend: coarse.space.backend });
  const { states, values } = await lowestStates(coarse.H, options);
  return { ...fine, coarseValues: values, start: { ...options, initial: states, initialGrid: coarse.space } };
}

describe.each(["lobpcg", "inverse-iteration"])("%s from a coarse grid", (method) => {
  test("saves solves, and frees the interpolated start", async () => {
    const { space, H, start } = await twoGrids(bump(8, 1, 0), { method }, [14, 16]);
    const free = space.backend.freeMemory;
    const [cold, warm] = [await lowestStates(H, { method }), await lowestStates(H, start)];
    expect(warm.values[0]).toBeCloseTo(cold.values[0], 11);
    expect(warm.solves).toBeLessThan(cold.solves);
    for (const found of [cold, warm]) found.dispose();
    expect(space.backend.freeMemory).toBe(free);
  });

  test("leaves a well for another whose level is lower in the eighth digit", async () => {
    const wells = (tilt) => (x, y) => bump(-200 - tilt, 3, 3)(x, y) + bump(-200, -3, -3)(x, y);
    const problem = { trap: () => 0, degree: 4, cells: 4 };
    const before = await plane({ ...problem, rest: wells(-1) });
    const { H, levels } = await plane({ ...problem, rest: wells(1e-5), backend: before.space.backend });
    const { states } = await lowestStates(before.H);
    const found = await lowestStates(H, { method, initial: states, initialGrid: before.space });
    expect(found.converged).toBe(true);
    expect(largestGap(found.values, levels(1))).toBeLessThan(1e-9);
  });

  test.each([1, 3])("finds a well that lies between the coarse nodes, among %i states", async (count) => {
    const well = (x, y) => -80 * Math.exp(-8 * ((x - 3.67) ** 2 + (y - 3.67) ** 2));
    const { H, levels, start, coarseValues } = await twoGrids(well, { method, count }, [4, 6]);
    const found = await lowestStates(H, start);
    expect(levels(1)[0]).toBeLessThan(0);
    expect(coarseValues[0]).toBeGreaterThan(1);
    expect(found.converged).toBe(true);
    expect(largestGap(found.values, levels(count))).toBeLessThan(1e-10);
  });
});

test("a start that does not fit its grid is refused", async () => {
  const { space, H, start } = await twoGrids(bump(8, 1, 0), {}, [3, 4]);
  await expect(lowestStates(H, { initial: start.initial })).rejects.toThrow(/initial.0.*initialGrid/);
  await expect(lowestStates(H, { ...start, initialGrid: space })).rejects.toThrow(/initial.0/);
  await expect(lowestStates(H, { ...start, initialGrid: (await plane({})).space })).rejects.toThrow(/backend/);
});
