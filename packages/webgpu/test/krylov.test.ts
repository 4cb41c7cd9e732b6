import { grid, sub } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { preparePcg, prepareProjection } from "@sem/pcg";
import { qk } from "@sem/qk";
import { hamiltonian } from "@sem/schrodinger";
import { expect, test } from "vitest";
import { start, withAdapter } from "./support.js";

withAdapter("projection and adaptive precision", () => {
  test("conjugate gradients go from f32 to f16, and a projection gives their solution back", async () => {
    const axis = qk({ range: [-6, 6], degree: 10, cells: 4 });
    const space = grid(await start(), { x: axis, y: axis });
    const formula = (text) => parseFormula(text, { coordinates: ["x", "y"] });
    const H = await hamiltonian(space, { potential: "x^2 + y^2 + 1.5*x*y", separable: "x^2 + y^2" });
    const [b, u] = [await space.sample(formula("(2 + 1.5*x*y)*exp(-(x^2 + y^2)/2)")), space.field()];
    const error = () => space.norm(sub(u, formula("exp(-(x^2 + y^2)/2)")));
    const preconditioner = { solve: (r, z) => H.separable.solve(r, z) };
    const { converged, stages } = await preparePcg(H, { preconditioner, adaptive: { halfBelow: 1e-2 } }).solve(b, u, {
      tolerance: 2e-5,
    });
    expect([converged, stages[0].direction, stages[1].direction]).toEqual([true, "f32", "f16"]);
    expect(await error()).toBeLessThan(1e-4);

    const projection = prepareProjection(H, { capacity: 3 });
    for (const field of [u, b]) await projection.add(field);
    space.assign(u, 0);
    await projection.guess(b, u);
    expect(await error()).toBeLessThan(1e-4);
  });
});
