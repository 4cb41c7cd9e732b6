import { expect, test } from "vitest";
import { axis, resultOf } from "./support.js";

const axes = { x: axis(6, 10, 4), y: axis(6, 10, 4) };
const plane = { task: "ground-state", kinetic: 0.5, axes, potential: "(x^2 + y^2)/2" };

test("a fast gas finds its three vortices, and says that the minimum may be local", async () => {
  const result = await resultOf({ ...plane, interaction: 100, rotation: 0.65, starts: 2, tolerance: 1e-5 });
  expect(result.energy).toBeCloseTo(3.6506, 2);
  expect(result.vortices.map(({ charge }) => charge)).toEqual([1, 1, 1]);
  expect(result.trials).toHaveLength(2);
  expect(result.warnings.join()).toMatch(/only local/);
});
