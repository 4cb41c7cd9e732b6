import { InputError } from "@sem/core";
import { native } from "@sem/native";
import { hamiltonian, solve } from "@sem/schrodinger";
import { solveArrays } from "@sem/schrodinger/internal";
import { afterAll, describe, expect, test } from "vitest";
import {
  box,
  denseHamiltonian,
  denseSolve,
  distance,
  errorOf,
  lopsided,
  nodal,
  rough,
  watchMemory,
} from "./fixtures.js";

const SINES = "sin(pi*x)*sin(2*pi*y)";
const backend = await native();
afterAll(() => backend.dispose());

describe.each([
  ["separable", (x, y) => x * x + y, true],
  ["separable and indefinite", (x, y) => x * x + y - 30, true],
  ["coupled", (x, y) => 9 * Math.exp(-((x - y) ** 2)), false],
  ["coupled and indefinite", (x, y) => 3 * x * y - 30, false],
  ["indefinite in a narrow well", (x, y) => 1 - 60 * Math.exp(-9 * (x - y) ** 2 - x * x), false],
])("a potential that is %s", (_, potential, direct) => {
  test.each(["f64", "f32"])("gives the solution of dense LU in %s", async (precision) => {
    const space = await lopsided(precision);
    const expected = denseSolve(denseHamiltonian(space, potential), nodal(space, rough));
    const { freeMemory } = space.backend;
    for (const separable of [undefined, 0, "-50*x^2"]) {
      const H = await hamiltonian(space, { potential, separable });
      const result = await solve(H, rough);
      expect(result).toMatchObject({ converged: true, checked: 1, warnings: [] });
      expect(result.iterations === 0).toBe(direct && separable === undefined);
      expect(result.history).toHaveLength(result.iterations + 1);
      expect(result.solves).toBe(H.separable.solves);
      expect(distance(await result.solution.read(), expected)).toBeLessThan(precision === "f64" ? 1e-9 : 3e-4);
      for (const item of [result, H]) item.dispose();
    }
    expect(space.backend.freeMemory).toBe(freeMemory);
  });

  test("takes a complex source, a field that it leaves as it is, and zero", async () => {
    const space = await lopsided();
    const H = await hamiltonian(space, { potential, constants: { k: 2 } });
    const matrix = denseHamiltonian(space, potential);
    const parts = [Math.cos, Math.sin].map((f) => nodal(space, (x, y) => y * f(2 * x)));
    const [re, im] = parts.map((part) => denseSolve(matrix, part));
    const { solution } = await solve(H, "y*exp(i*k*x)");
    const expected = re.flatMap((value, i) => [value, im[i]]);
    expect(distance(await solution.read(), expected)).toBeLessThan(1e-9);
    const source = await space.sample(parts[0]);
    expect(distance(await (await solve(H, source)).solution.read(), re)).toBeLessThan(1e-9);
    expect([...(await source.read())]).toEqual(parts[0]);
    const zero = await solve(H, 0);
    expect(zero).toMatchObject({ converged: true, residual: 0, warnings: [] });
    expect(await space.norm(zero.solution)).toBe(0);
  });

  test.each([
    ["f64", 1e-150],
    ["f32", 1e-30],
    ["f32", 1e25],
  ])("gives the same answer in %s when scaled by %d", async (precision, scale) => {
    const space = await lopsided(precision);
    const H = await hamiltonian(space, { kinetic: scale, potential: (x, y) => scale * potential(x, y) });
    const result = await solve(H, (x, y) => scale * rough(x, y));
    expect(result).toMatchObject({ converged: true, warnings: [] });
    const expected = denseSolve(denseHamiltonian(space, potential), nodal(space, rough));
    expect(distance(await result.solution.read(), expected)).toBeLessThan(precision === "f64" ? 1e-9 : 3e-4);
  });

  test("says why a tolerance cannot be reached", async () => {
    const result = await solve(await hamiltonian(await lopsided(), { potential }), rough, { tolerance: 1e-20 });
    expect(result).toMatchObject({ converged: false, tolerance: 1e-20 });
    expect(result.reason).toMatch(/rounding in f64/);
  });

  test("frees its fields when it is aborted or the source is bad", async () => {
    const space = await lopsided();
    const H = await hamiltonian(space, { potential });
    const { freeMemory } = space.backend;
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error("stop"));
    await expect(solve(H, rough, { onProgress, signal: controller.signal })).rejects.toThrow("stop");
    await expect(solve(H, "log(x)")).rejects.toMatchObject({ constructor: InputError, key: "source" });
    await expect(solve(Promise.resolve(H), 1)).rejects.toMatchObject({ key: "H" });
    await expect(solve(H, 1, { tolerance: -1 })).rejects.toMatchObject({ key: "tolerance" });
    expect(space.backend.freeMemory).toBe(freeMemory);
  });
});

test.each([2, 3, 4, 5])("Q%d converges with order k + 2, directly and by iteration", async (degree) => {
  for (const potential of ["16*sin(pi*x/4)^2 + y^2", "10*cos(x*y)"]) {
    const errors = [];
    for (const cells of [12, 24]) {
      const space = await box("x y", 1, degree, cells, { backend });
      const H = await hamiltonian(space, { potential });
      const { solution } = await solve(H, `(5*pi^2 + ${potential})*${SINES}`, { tolerance: 1e-12 });
      errors.push(await errorOf(space, solution, SINES));
    }
    expect(Math.abs(Math.log2(errors[0] / errors[1]) - (degree + 2))).toBeLessThan(0.2);
  }
});

test.each([
  ["f64", 32, 12, 1e-11],
  ["f32", 32, 12, 2e-6],
  ["f32", 10, 50, 2e-6],
])("a correct solve in %s with Q%d on %d cells counts as converged", async (precision, degree, cells, most) => {
  const space = await box("x y", 1, degree, cells, { backend, precision });
  for (const potential of ["0", "9*x*y"]) {
    const result = await solve(await hamiltonian(space, { potential }), `(5*pi^2 + ${potential})*${SINES}`);
    expect(result.converged).toBe(true);
    expect(await errorOf(space, result.solution, SINES)).toBeLessThan(most);
  }
});

describe("the residual of a direct solve", () => {
  /** H whose direct solves are those of H + shift. */
  async function faulty(space, shift) {
    const H = await hamiltonian(space, { potential: "x^2" });
    const { separable } = H;
    const sound = separable.solve.bind(separable);
    separable.solve = (input, output) => sound(input, output, { shift });
    return H;
  }

  test.each([
    [3, 1, 1e-6],
    [12, 13 / 71, 0.15],
  ])("exposes a wrong solution on %d cells", async (cells, checked, accuracy) => {
    const space = await box("x y z", 1, 6, cells, { backend });
    const source = await space.sample((x, _, z) => 1 + x * z);
    const result = await solve(await faulty(space, 1e-5), source);
    // H·u = source − shift·u.
    const residual = (1e-5 * (await space.norm(result.solution))) / (await space.norm(source));
    expect(result).toMatchObject({ converged: false, checked });
    expect(Math.abs(result.residual / residual - 1)).toBeLessThan(accuracy);
  });

  test.each([
    ["x y z", 10, 10, "x", 1.15],
    ["a b c d x y", 5, 2, "exp(i*x)", 2.5],
  ])("costs little memory in %s", async (names, degree, cells, source, most) => {
    const space = await box(names, 1, degree, cells, { backend });
    const peak = watchMemory(space);
    const result = await solve(await hamiltonian(space, { potential: "x^2 + y" }), source);
    expect(result).toMatchObject({ converged: true, iterations: 0, solves: 1 });
    expect(result.residual).toBeLessThan(1e-11);
    const { complex } = result.solution;
    expect(peak()).toBeCloseTo(solveArrays({ shape: space.shape, separable: true, complex }), 10);
    expect(peak()).toBeLessThan(most);
  });
});

test("the estimate of the arrays is what an iteration takes, and lets 999³ fit in 9 GB", async () => {
  const space = await lopsided();
  const peak = watchMemory(space);
  await solve(await hamiltonian(space, { potential: "1/(9 + x*y)" }), 1);
  expect(peak()).toBe(solveArrays({ shape: space.shape, separable: false }));
  expect(8 * 999 ** 3 * solveArrays({ shape: [999, 999, 999], separable: true })).toBeLessThan(8.2e9);
});

test("the iterations of PCG and MINRES together keep within maxIterations", async () => {
  const H = await hamiltonian(await lopsided(), { potential: "3*x*y - 30", separable: 0 });
  const result = await solve(H, rough, { maxIterations: 8 });
  expect(result).toMatchObject({ converged: false, iterations: 8 });
  expect(result.reason).toMatch(/maxIterations/);
});
