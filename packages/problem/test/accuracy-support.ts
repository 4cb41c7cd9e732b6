import { expect } from "vitest";
import { resultOf } from "./support.js";

export const open = (half) => ({ range: [-half, half] });
export const levels = (axes, potential, more = {}) => ({
  task: "eigenstates",
  axes,
  potential,
  accuracy: 1e-8,
  ...more,
});
export const errorOf = ({ eigenvalues, energy }, exact) =>
  Math.max(...exact.map((value, j) => Math.abs((eigenvalues?.[j] ?? energy) / value - 1)));

/** The run converges to the accuracy, and its estimate bounds its error. */
export async function expectAccurate(file, exact) {
  const result = await resultOf(file);
  expect(result).toMatchObject({ converged: true, warnings: [] });
  expect(result.accuracy.estimate).toBeLessThanOrEqual(file.accuracy);
  expect(errorOf(result, exact)).toBeLessThanOrEqual(result.accuracy.estimate);
}
