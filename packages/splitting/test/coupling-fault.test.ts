import { grid, hostOperator } from "@sem/core";
import { separable, splitOperator } from "@sem/direct";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { evolve } from "@sem/splitting";
import { expect, test } from "vitest";

test("a blow-up under a coupling that is not self-adjoint names it", async () => {
  const space = grid(await native(), { x: qk({ range: [-6, 6], degree: 8, cells: 4 }) });
  const hopping = (u) => u.map((_, i) => 3 * ((u[i - 1] ?? 0) + (u[i + 1] ?? 0)));
  const H = await splitOperator(await separable(space), { coupling: hostOperator(space, hopping, { normBound: 12 }) });
  const psi = await space.sample((x) => Math.exp(-((x - 1) ** 2)), { complex: true });
  const { converged, reason } = await evolve(H, psi, { end: 1, step: 0.02 });
  expect([converged, reason]).toEqual([false, expect.stringMatching(/coupling is not self-adjoint.*divide/)]);
});

/** sin x under −d²/dx² and a coupling, until t = 0.4. */
async function standingWave(apply, normBound, options = {}) {
  const space = grid(await native(), { x: qk({ range: [0, Math.PI], degree: 8, cells: 3 }) });
  const H = await splitOperator(await separable(space), { coupling: hostOperator(space, apply, { normBound }) });
  const psi = await space.sample(Math.sin, { complex: true });
  return evolve(H, psi, { end: 0.4, step: 0.02, ...options });
}
const fifty = (u) => u.map((value) => 50 * value);
const lopsided = (u) => u.map((_, i) => 0.01 * (u[i + 1] ?? 0));

test.each([
  ["too small a bound", fifty, 0.1, {}, /normBound 0.1, but a norm of at least 50/],
  ["far too small a bound", fifty, 1e-3, { step: 0.1 }, /normBound 0.001, but a norm of at least 50/],
  ["a constant term", (u) => u.map((value) => value + 1e-3), 2, {}, /not linear/],
  ["a slight asymmetry", lopsided, 1, {}, /not self-adjoint/],
  ["a slight asymmetry, under an absorber", lopsided, 1, { absorber: 1 }, /not self-adjoint/],
])("a coupling with %s does not pass", async (_, apply, normBound, options, reason) => {
  const found = await standingWave(apply, normBound, options);
  expect(found).toMatchObject({ converged: false, reason: expect.stringMatching(reason) });
});

test.each([{}, { absorber: 1 }])("a coupling whose bound is sharp passes, with %j", async (options) => {
  expect(await standingWave(fifty, 50, options)).toMatchObject({ converged: true });
});
