import { call, coordinate, grid, mul } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable, splitOperator } from "@sem/direct";
import { componentMatrix, components, dipolar } from "@sem/gpe";
import { native } from "@sem/native";
import { rivalPreconditioner } from "@sem/pcg";
import { closedGrid } from "@sem/poisson";
import { qk } from "@sem/qk";
import { angularMomentum, exchange, observables } from "@sem/schrodinger";
import { describe, expect, test } from "vitest";

const x = qk({ range: [-2, 2], degree: 6, cells: 2 });
const remainder = mul(coordinate("x"), coordinate("y"));

describe.each([
  ["cpu-reference", cpuReference],
  ["native", native],
])("on %s, using frees what is returned by", (_, create) => {
  test.each(
    Object.entries({
      splitOperator: (A) => splitOperator(A, { remainder }),
      functionOf: (A) => A.functionOf((lambda) => call("exp", lambda)),
      propagator: (A) => A.propagator(0.1),
      "propagator, for one use": (A) => A.propagator(0.1, { uses: 1 }),
      bordered: (A) => A.bordered(closedGrid(A.grid), [1, 1, 1]),
      rivalPreconditioner: async (A) => rivalPreconditioner(await splitOperator(A), "potential-sandwich"),
      observables: (A) => observables(A.grid, { width: "x^2" }),
      angularMomentum: (A) => angularMomentum(A.grid),
      exchange: async (A) =>
        exchange(await splitOperator(A), { particles: [["x"], ["y"], ["z"]], symmetry: "antisymmetric" }),
      dipolar: (A) => dipolar(A.grid, { strength: 1 }),
      "dipolar, with a cutoff": (A) => dipolar(A.grid, { strength: 1, cutoff: 1 }),
      "dipolar, with components": (A) =>
        dipolar(grid(A.grid.backend, { s: components(2), x, y: x, z: x }), { strength: 1 }),
      componentMatrix: (A) => componentMatrix(grid(A.grid.backend, { s: components(1) }), [[1]]),
    }),
  )("%s", async (_, make) => {
    using backend = await create();
    {
      using A = await separable(grid(backend, { x, y: x, z: x }));
      using _made = await make(A);
    }
    expect(backend.leaks()).toEqual([]);
  });
});
