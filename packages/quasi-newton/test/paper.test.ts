/** W. Hao, S. Lee and X. Zhang count the solves from the solution plus a random polynomial of size 0.1. */
import { add, call, mul, sub } from "@sem/core";
import { components, groundState } from "@sem/gpe";
import { qk } from "@sem/qk";
import { nonlinearEigenstate } from "@sem/quasi-newton";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formula, system, TABLE_4, unit } from "./support.js";

const STARTS = fc.sample(fc.array(fc.noBias(fc.integer({ min: -999, max: 999 })), { minLength: 25, maxLength: 25 }), {
  seed: 1,
  numRuns: 6,
});

async function meanSolves({ space, run }, f, solution, options) {
  let total = 0;
  for (const numbers of STARTS) {
    const terms = numbers
      .slice(0, 5 ** space.names.length)
      .map((a, k) => `(${a})*x^${k % 5}${k < 5 ? "" : `*y^${Math.floor(k / 5)}`}`);
    const p = formula(terms.join(" + "));
    const { most } = await space.compute({ maxima: { most: call("abs", p) } });
    const found = await run(f, add(solution, mul(0.1 / most, p)), options);
    expect([found.converged, found.dampedSteps]).toEqual([true, 0]);
    total += found.solves;
    found.u.dispose();
  }
  return total / STARTS.length;
}

async function expectCounts(problem, f, options, counts) {
  const { u } = await problem.run(f, 0, { ...options, tolerance: 1e-13 });
  for (const [shift, count] of counts) {
    const mean = await meanSolves(problem, f, u, { ...options, shift });
    expect(Math.abs(mean / count - 1), `shift ${shift}: ${mean}`).toBeLessThan(0.15);
  }
  return u;
}

test("Table 1: −u″ + u³ = g", async () => {
  const problem = await system({ x: unit() });
  const options = { source: "pi^2*sin(pi*x) + sin(pi*x)^3", tolerance: 1e-9 };
  const u = await expectCounts(problem, "u^3", options, [
    ["midpoint", 8],
    ["max", 7.8],
    ["min", 13.8],
    [10, 20],
  ]);
  expect(await problem.distance(u, "sin(pi*x)")).toBeLessThan(1e-6);
});

test("Table 2: −u″ = 1 + u⁴, whose slope is negative", async () => {
  const problem = await system({ x: unit(["neumann", "dirichlet"]) });
  const u = await expectCounts(problem, "-1 - u^4", { tolerance: 1e-8 }, [
    ["midpoint", 6.8],
    ["max", 10.2],
  ]);
  expect(await problem.at(u, 0)).toBeCloseTo(0.52272, 5);
});

test("Table 3: u″ = u² from 0 to 1, with the line between the ends taken out", async () => {
  const problem = await system({ x: unit() });
  const u = await expectCounts(problem, "(u + x)^2", { tolerance: 1e-9 / 0.035 }, [
    ["midpoint", 6],
    ["max", 8],
  ]);
  expect((await problem.at(u, 0.5)) + 0.5).toBeCloseTo(0.46717, 5);
});

test("Tables 4 and 5: −Δu + u + u³ = g between Neumann walls", async () => {
  const problem = await system(TABLE_4.axes());
  const { f, source, exact } = TABLE_4;
  const counts = [
    ["midpoint", 17.3],
    ["max", 33.5],
    ["min", 72.7],
    [3, 21.8],
    [5, 41],
    [9, 81.5],
  ];
  const u = await expectCounts(problem, f, { source, tolerance: 1e-10 }, counts);
  expect(await problem.distance(u, exact)).toBeCloseTo(1.8e-7, 8);
  await expectCounts(problem, f, { source, tolerance: 1e-8 }, [
    ["midpoint", 13.3],
    ["max", 25.5],
    [3, 16.3],
  ]);
});

test("the rate does not depend on the grid", async () => {
  for (const cells of [6, 24]) {
    const { history } = await (await system(TABLE_4.axes(cells))).run(TABLE_4.f, "0.1*x + 0.1", {
      source: TABLE_4.source,
    });
    expect(history.at(-1) / history.at(-2)).toBeCloseTo(0.31, 1);
  }
});

test("Table 6: −Δu − u² = g reaches the negative solution", async () => {
  const axis = unit("dirichlet", 5, 8);
  const { space, H, run } = await system({ x: axis, y: axis });
  const source = formula("-1600*sin(pi*x)*sin(pi*y)");
  const { u, converged, solves } = await run("-u^2", 0, { source });
  const image = space.field();
  H.apply(u, image);
  expect(await space.norm(sub(sub(image, mul(u, u)), source))).toBeLessThan(1e-9 * 800);
  expect([converged, Math.max(...(await u.read())) < 0]).toEqual([true, true]);
  expect(solves).toBeLessThan(35);
});

test("Table 7: a spot of the Gray–Scott model, with the paper's step and with the safeguards alone", async () => {
  const axis = unit("neumann", 6, 6);
  const { space, H, run } = await system({ c: components(2), x: axis, y: axis });
  const f = { A: formula("0.105*A - S*A^2", ["A", "S"]), S: formula("S*A^2 - 0.04*(1 - S)", ["A", "S"]) };
  const start = "c + (0.4 - c)*exp(-((x - 0.5)^2 + (y - 0.5)^2)/0.02)";
  const [image, n] = [space.field(), space.size / 2];
  for (const damping of [0.1, 1]) {
    const { u, converged } = await run(f, start, { diffusion: [2.5e-4, 5e-4], damping });
    H.apply(u, image);
    const [values, bent] = [await u.read(), await image.read()];
    const residuals = [...values.slice(0, n)].flatMap((A, k) => {
      const S = values[n + k];
      return [2.5e-4 * bent[k] - S * A * A + 0.105 * A, 5e-4 * bent[n + k] + S * A * A - 0.04 * (1 - S)];
    });
    expect(converged).toBe(true);
    expect(Math.max(...residuals.map(Math.abs))).toBeLessThan(1e-10);
    expect(Math.max(...values.slice(0, n))).toBeGreaterThan(0.3);
  }
});

test("Table 10: the nonlinear eigenvalue is the chemical potential of the condensate", async () => {
  const axis = qk({ range: [-8, 8], degree: 8, cells: 6 });
  const potential = "100*(sin(pi*x/4)^2 + sin(pi*y/4)^2) + x^2 + y^2";
  const { space, H } = await system({ x: axis, y: axis }, { potential });
  const u = await space.sample(formula("exp(-(x^2 + y^2)/20)"));
  const found = await nonlinearEigenstate(H, u, { nonlinearity: formula("1600*u^3") });
  const { chemicalPotential } = await groundState(H, { interaction: 1600, tolerance: 1e-11 });
  expect(found.converged).toBe(true);
  expect(found.eigenvalue).toBeCloseTo(chemicalPotential, 6);
  expect(await space.norm(u)).toBeCloseTo(1, 13);
});
