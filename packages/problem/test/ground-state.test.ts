import { expect, test } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

/** The well cancels the repulsion of the oscillator's Gaussian, whose μ is 1 and ⟨x²⟩ is ½. */
const gas = {
  task: "ground-state",
  axes: { x: axis(7, 14, 4) },
  potential: "x^2 - 5/sqrt(pi)*exp(-x^2)",
  interaction: 5,
  observables: { width: "x^2" },
};

test.each([
  {},
  { method: "h1-flow", flow: { step: 0.1, shift: "2^2" }, initial: "constant" },
  { method: "au-flow", initial: "exp(-(x - 1)^2)" },
  { coarse: [{ degree: 6 }], initial: "thomas-fermi" },
])("finds the ground state with %j", async (keys) => {
  const result = await resultOf({ ...gas, ...keys });
  expect(result).toMatchObject({
    converged: true,
    chemicalPotential: expect.closeTo(1, 8),
    energy: expect.closeTo(1 - 2.5 / Math.sqrt(2 * Math.PI), 9),
    energies: { kinetic: expect.closeTo(0.5, 7) },
    observables: { width: expect.closeTo(0.5, 7) },
  });
  expect(result.levels?.map(({ shape }) => shape)).toEqual(keys.coarse && [[23], [55]]);
});

test("a condensate in its ground state only turns its phase", async () => {
  const time = { end: 0.5, step: 0.005 };
  const result = await resultOf({ ...gas, task: "evolve", initial: "ground-state", exact: "stationary", time });
  expect(result.error.l2).toBeLessThan(1e-7);
});

test.each([
  [{ initial: "thomas_fermi" }, /initial.*did you mean "thomas-fermi"/],
  [{ flow: { shift: 3 } }, /flow.shift: belongs to h1-flow/],
  [{ interaction: "x" }, /interaction: depends on the coordinate/],
])("refuses %j", (keys, message) => {
  expect(refusal({ ...gas, ...keys }).message).toMatch(message);
});
