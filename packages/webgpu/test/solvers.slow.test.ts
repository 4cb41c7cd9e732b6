import { abs2, coordinate, grid, mul, sub } from "@sem/core";
import { separable, splitOperator } from "@sem/direct";
import { lowestStates } from "@sem/eig";
import { parseFormula } from "@sem/formula";
import { groundState } from "@sem/gpe";
import { pcg } from "@sem/pcg";
import { qk } from "@sem/qk";
import { hamiltonian, solve } from "@sem/schrodinger";
import { evolve } from "@sem/splitting";
import { expect, test } from "vitest";
import { start, withAdapter } from "./support.js";

const axis = qk({ range: [-8, 8], degree: 12, cells: 4 });
const formula = (text) => parseFormula(text, { coordinates: ["x", "y"] });

async function plane(options?) {
  const backend = await start(options);
  return { backend, space: grid(backend, { x: axis, y: axis }, { precision: "f32" }) };
}

withAdapter("the solvers", () => {
  test.each([
    ["whole", {}],
    ["split", { maxBufferSize: 4000 }],
  ])("solve finds a manufactured solution, with %s fields", async (_, limits) => {
    const { space } = await plane({ limits });
    const H = await hamiltonian(space, { potential: "x^2 + y^2 + 0.5*x*y" });
    const { solution, converged } = await solve(H, "(2 + 0.5*x*y)*exp(-(x^2 + y^2)/2)");
    expect(converged).toBe(true);
    const error = await space.integrate(abs2(sub(solution, formula("exp(-(x^2 + y^2)/2)"))));
    expect(Math.sqrt(error)).toBeLessThan(2e-5);
  });

  test("lowestStates finds the levels of coupled oscillators", async () => {
    const { space } = await plane();
    const H = await hamiltonian(space, { potential: "x^2 + y^2 + 0.72*x*y" });
    const { values, converged } = await lowestStates(H, { count: 2 });
    expect(converged).toBe(true);
    expect([...values]).toEqual([0.8, 2.4].map((level) => expect.closeTo(level + Math.sqrt(1.36), 4)));
  });

  test("groundState finds the energy that f64 gives", async () => {
    const { space } = await plane();
    const H = await hamiltonian(space, { potential: "x^2 + y^2" });
    const { energy, chemicalPotential, converged } = await groundState(H, { interaction: 100 });
    expect(converged).toBe(true);
    expect([energy, chemicalPotential]).toEqual([expect.closeTo(5.79206, 4), expect.closeTo(8.28601, 3)]);
  });

  test("evolve holds the norm, and reads back only to check it", async () => {
    const { backend, space } = await plane();
    const H = await hamiltonian(space, { kinetic: 0.5, potential: "(x^2 + y^2)/2" });
    const psi = await space.sample(formula("exp(-((x - 1)^2 + y^2)/2)/sqrt(pi)"), { complex: true });
    const readBacks = async (steps) => {
      backend.takeActivity();
      const result = await evolve(H, psi, { end: steps * 0.01, step: 0.01, scheme: "strang", interaction: 2 });
      expect(result).toMatchObject({ converged: true, steps });
      return backend.takeActivity().readBacks;
    };
    // The norm at the start, and one check that measures it before and after it is restored.
    expect([await readBacks(1), await readBacks(79)]).toEqual([3, 3]);
    await readBacks(220);
    expect(await space.norm(psi)).toBeCloseTo(1, 5);
    // Kohn's theorem: the centre swings at the trap's frequency, whatever the interaction.
    expect(await space.integrate(mul(coordinate("x"), abs2(psi)))).toBeCloseTo(Math.cos(3), 3);
  });

  test("propagation holds the norm without any correction", async () => {
    const { space } = await plane();
    const A = await separable(space);
    const psi = await space.sample(formula("exp(-((x - 1)^2 + y^2)/2)/sqrt(pi)"), { complex: true });
    const before = await space.norm(psi);
    for (let step = 0; step < 100; step++) A.exponential(psi, psi, { imaginary: -0.37 });
    expect(Math.abs((await space.norm(psi)) / before - 1)).toBeLessThan(1e-5);
  });

  test("an iteration of PCG submits once and reads back once", async () => {
    const { backend, space } = await plane();
    const laplacian = await separable(space);
    const remainder = formula("x^2 + y^2");
    const A = await splitOperator(laplacian, { remainder });
    const preconditioner = { solve: (r, z) => laplacian.solve(r, z), remainder };
    const counts: number[][] = [];
    const onProgress = () => {
      const { submissions, readBacks } = backend.takeActivity();
      counts.push([submissions, readBacks]);
    };
    await pcg(A, await space.sample(1), space.field(), { preconditioner, onProgress, maxIterations: 20 });
    expect(counts.slice(2, 19)).toEqual(Array(17).fill([1, 1]));
  });

  test.each([
    [[47, 47, 47], { "tiled even/odd": 5, "tiled even/odd with multiplier": 1 }],
    [[7, 7, 7, 7], { short: 2, "short with multiplier": 1 }],
  ])("a direct solve on %j takes few dispatches and no copy", async (shape, dispatches) => {
    const backend = await start();
    const line = qk({ range: [0, 1], degree: 4, cells: (shape[0] + 1) / 4 });
    const space = grid(backend, Object.fromEntries(shape.map((_, k) => [`x${k}`, line])), { precision: "f32" });
    const [A, u] = [await separable(space), await space.sample(1)];
    A.prepare();
    await backend.idle();
    backend.takeActivity();
    A.solve(u);
    await backend.idle();
    const { kernels, submissions, readBacks } = backend.takeActivity();
    expect(Object.fromEntries(Object.entries(kernels).map(([name, k]) => [name, k.dispatches]))).toEqual(dispatches);
    expect([submissions, readBacks]).toEqual([1, 0]);
  });
});
