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
