import { evolvePhase } from "@sem/cahn-hilliard";
import { grid } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable, splitOperator } from "@sem/direct";
import { parseFormula } from "@sem/formula";
import { qk } from "@sem/qk";
import { solveNonlinear } from "@sem/quasi-newton";
import { expect, test } from "vitest";
import { start, withAdapter } from "./support.js";

const formula = (text) => parseFormula(text, { coordinates: ["x", "y"], variables: ["u"] });
const axis = qk({ range: [-1, 1], degree: 5, cells: 4, boundary: "neumann" });
const SOLVERS = {
  "a Cahn–Hilliard run": (space, u) => evolvePhase(space, u, { epsilon: 0.2, mobility: 0.05, end: 0.1, step: 0.01 }),
  "a nonlinear solve": async (space, u) =>
    solveNonlinear(await splitOperator(await separable(space)), u, { nonlinearity: formula("u + u^3 - 3*x*y") }),
};

withAdapter("nonlinear equations", () => {
  test.for(Object.keys(SOLVERS))("%s in f32 agrees with the reference", async (name) => {
    const found = [];
    for (const backend of [await start(), await cpuReference()]) {
      const space = grid(backend, { x: axis, y: axis });
      const u = await space.sample(formula("x*(1 - y^2) + 0.1"));
      expect((await SOLVERS[name](space, u)).converged).toBe(true);
      found.push(await u.read());
    }
    expect(Math.max(...found[1].map((value, k) => Math.abs(value - found[0][k])))).toBeLessThan(3e-5);
  });
});
