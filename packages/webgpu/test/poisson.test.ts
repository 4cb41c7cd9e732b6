import { call, grid, sub } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { poisson } from "@sem/poisson";
import { qk } from "@sem/qk";
import { expect, test } from "vitest";
import { start, withAdapter } from "./support.js";

const U = "exp(x)*sin(y)";
const MODE = "sin(pi*x/2)*sin(pi*y)";
const CASES = {
  "boundary data": [{ alpha: 1 }, U, { x: U, y: U }, U],
  "a general coefficient": [{ coefficient: "1 + x" }, `-${U}`, { x: U, y: U }, U],
  "a fractional power": [{ fractional: 0.5 }, `sqrt(5)*pi/2*${MODE}`, {}, MODE],
};

withAdapter("Poisson problems", () => {
  test.for(Object.keys(CASES))("with %s have their known solution in f32", async (name) => {
    const [options, source, boundary, exact] = CASES[name];
    const [x, y] = [["dirichlet", "neumann"], "dirichlet"].map((ends) =>
      qk({ range: [0, 1], degree: 5, cells: 2, boundary: ends }),
    );
    const found = await (await poisson(grid(await start(), { x, y }), options)).solve(source, { boundary });
    const error = call("abs", sub(found.solution, parseFormula(exact, { coordinates: ["x", "y"] })));
    expect(found.converged).toBe(true);
    expect((await found.grid.compute({ maxima: { error } })).error).toBeLessThan(5e-5);
  });
});
