import { add, call, coordinate, grid, mul } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable, splitOperator } from "@sem/direct";
import { minres, pcg, preparePcg, rivalPreconditioner } from "@sem/pcg";
import { qk } from "@sem/qk";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { errorOf, helmholtz, plane, rough, splitProblem } from "./fixtures.js";

const RIVALS = ["laplacian", "potential-sandwich", "remainder-sandwich"];
const [X, Y] = [coordinate("x"), coordinate("y")];
const one = () => 1;
const noise = (x, y) => Math.sin(1e4 * Math.sin(12.9 * x + 78.2 * y + 1));

const eigenvalues = (matrix) => new EigenvalueDecomposition(matrix).realEigenvalues.toSorted((a, b) => a - b);
const ends = (values) => [values[0], values.at(-1)];
const departure = (values, expected) => Math.max(...values.map((value, k) => Math.abs(value / expected[k] - 1)));

/** scale·(−Δ + V₁ + V₂), with V₁ = level and V₂ = (offset + 9x²)(1 + y), split and as dense matrices. */
async function setUp({ level = 2, offset = 1, scale = 1, ...gridOptions } = {}) {
  const space = await plane(gridOptions);
  const coupled = helmholtz(
    space,
    (x) => offset + 9 * x * x,
    (y) => 1 + y,
    scale,
  );
  const kinetic = [scale, scale];
  const part = await separable(space, { kinetic, potentials: [space.axes[0].nodes.map(() => level * scale)] });
  const operator = await splitOperator(part, { remainder: coupled.potential });
  const laplacian = helmholtz(space, () => 0, one, scale).matrix;
  const constant = Matrix.eye(space.size).mul(level * scale);
  const matrix = Matrix.add(coupled.matrix, constant);
  return { space, operator, matrix, laplacian, constant, b: await space.sample(noise), x: space.field() };
}

describe.each(RIVALS)("the rival %s", (name) => {
  test.each([
    ["f64", 1, 1e-7],
    ["f64", 1e-80, 1e-7],
    ["f32", 1e20, 1e-2],
  ])("has the spectrum of its dense formula, in %s and units of %d", async (precision, scale, accuracy) => {
    const { operator, matrix, laplacian, constant, b, x } = await setUp({ precision, scale });
    const sandwich = (potential, inner) => {
      const root = Matrix.diag(potential.diag().map((value) => (value / scale) ** -0.5));
      return root.mmul(inverse(Matrix.div(inner, scale))).mmul(root);
    };
    const potential = Matrix.sub(matrix, laplacian);
    const [inverted, unit] = {
      laplacian: [inverse(Matrix.div(laplacian, scale)), 1],
      "potential-sandwich": [sandwich(potential, laplacian), 1 / scale],
      "remainder-sandwich": [sandwich(Matrix.sub(potential, constant), Matrix.add(laplacian, constant)), 1 / scale],
    }[name];
    const expected = ends(eigenvalues(inverted.mmul(Matrix.div(matrix, scale)))).map((value) => value * unit);
    const result = await pcg(operator, b, x, { preconditioner: await rivalPreconditioner(operator, name) });
    expect(result.converged).toBe(true);
    expect(await errorOf(x, matrix, b)).toBeLessThan(precision === "f64" ? 1e-9 : 1e-4);
    expect(departure([result.spectrum[1]], [expected[1]])).toBeLessThan(accuracy);
    // The least eigenvalue may lie in a cluster, which the iteration has no need to resolve.
    expect(departure(result.spectrum, expected)).toBeLessThan(0.05);
  });

  test.each([
    ["a potential of either sign", { level: 0, offset: -1 }, pcg],
    ["a singular Laplacian", { level: 0, offset: 0, boundary: "neumann" }, pcg],
    ["an indefinite operator", { level: -40 }, minres],
  ])("stays positive definite with %s", async (_, options, method) => {
    const { operator, matrix, b, x } = await setUp(options);
    const result = await method(operator, b, x, { preconditioner: await rivalPreconditioner(operator, name) });
    expect(result.converged).toBe(true);
    expect(await errorOf(x, matrix, b)).toBeLessThan(1e-9);
  });

  test("leaves its input alone, and frees only what is its own", async () => {
    const { space, operator, b, x } = await setUp();
    operator.separable.solve(b, x);
    const [free, before] = [space.backend.freeMemory, await b.read()];
    const rival = await rivalPreconditioner(operator, name);
    await rival.solve(b, x);
    rival.dispose();
    expect([space.backend.freeMemory, await b.read()]).toEqual([free, before]);
    expect(() => operator.separable.solve(b, x)).not.toThrow();
  });
});

test("bad arguments of a rival are named", async () => {
  const { operator, b, x } = await setUp();
  await expect(rivalPreconditioner(operator, "jacobi")).rejects.toThrow(/^preconditioner: is jacobi; use one of/);
  await expect(rivalPreconditioner(operator.separable, "laplacian")).rejects.toThrow(/^operator: /);
  await expect(rivalPreconditioner(undefined, "laplacian")).rejects.toThrow(/^operator: /);
  const preconditioner = { solve() {}, scale: 0 };
  await expect(pcg(operator, b, x, { preconditioner })).rejects.toThrow(/^preconditioner.scale: /);
});

describe("the spectrum", () => {
  test("has every eigenvalue once the Krylov space is the whole space", async () => {
    const space = await plane({ cells: 1, degree: 3 });
    const { operator, matrix } = splitProblem(space);
    const solver = preparePcg(operator);
    await solver.solve(await space.sample(noise), space.field(), { maxIterations: space.size, tolerance: 1e-30 });
    const { ritzValues, condition } = solver.estimateSpectrum();
    const expected = eigenvalues(matrix);
    expect(ritzValues.length).toBe(10);
    expect(departure([...ritzValues, condition], [...expected, expected[9] / expected[0]])).toBeLessThan(1e-8);
  });

  test("widens from within, and its outliers are those of the dense matrix", async () => {
    const space = await plane();
    const { operator, matrix, split } = splitProblem(space);
    const expected = eigenvalues(inverse(helmholtz(space, one, one).matrix).mmul(matrix));
    const solver = preparePcg(operator, { preconditioner: split });
    const [b, x] = [await space.sample(rough), space.field()];
    let outer = ends(expected);
    for (const maxIterations of [8, 4, 2, 1]) {
      const { spectrum } = await solver.solve(b, x, { maxIterations });
      expect([spectrum[0] > outer[0], spectrum[1] < outer[1]]).toEqual([true, true]);
      outer = spectrum;
    }
    await solver.solve(b, x);
    // Rounding repeats the outermost values, so each is looked for among all.
    const { ritzValues } = solver.estimateSpectrum();
    for (const value of expected.slice(-3)) expect([...ritzValues]).toContainEqual(expect.closeTo(value, 6));
  });

  test("is absent where the coefficients would mislead", async () => {
    const space = await plane();
    const [b, x] = [await space.sample(rough), space.field()];
    const indefinite = splitProblem(space, { f: () => -5 });
    const failed = await pcg(indefinite.operator, b, x);
    expect([failed.failure, failed.iterations > 0, failed.spectrum]).toEqual(["indefinite", true, undefined]);
    const { operator } = splitProblem(space);
    expect((await minres(operator, b, x)).spectrum).toBeUndefined();
    const solver = preparePcg(operator);
    await solver.solve(b, x);
    expect((await solver.solve(await space.sample(0), x)).spectrum).toBeUndefined();
    expect(solver.estimateSpectrum()).toBeUndefined();
  });
});

describe("in a trap with a stirrer", () => {
  async function stirred(half, cells, rival?) {
    const axis = qk({ range: [-half, half], degree: 6, cells });
    const space = grid(await cpuReference(), { x: axis, y: axis });
    const squares = axis.nodes.map((x) => x * x);
    const trap = await separable(space, { potentials: [squares, squares] });
    const remainder = mul(8, call("exp", mul(-1, add(mul(add(X, -1), add(X, -1)), mul(Y, Y)))));
    const operator = await splitOperator(trap, { remainder });
    const preconditioner = rival
      ? await rivalPreconditioner(operator, rival)
      : { solve: (r, z) => trap.solve(r, z), remainder };
    const options = { preconditioner, maxIterations: 12, tolerance: 1e-10 };
    return pcg(operator, await space.sample(noise), space.field(), options);
  }

  test.each([
    ["the mesh", [4, 4], [4, 8], [4, 14]],
    ["the box", [4, 4], [8, 8], [14, 14]],
  ])("the spectrum does not depend on %s", async (_, ...grids) => {
    const [first, ...others] = await Promise.all(grids.map(([half, cells]) => stirred(half, cells)));
    expect(first.spectrum[0]).toBeCloseTo(1, 2);
    expect(first.spectrum[1]).toBeGreaterThan(2);
    for (const { converged, spectrum, iterations } of others) {
      expect(converged).toBe(true);
      expect(departure(spectrum, first.spectrum)).toBeLessThan(2e-3);
      expect(Math.abs(iterations - first.iterations)).toBeLessThanOrEqual(1);
    }
  });

  test("that of the plain Laplacian grows as the fourth power of the box", async () => {
    const [small, large] = [await stirred(6, 4, "laplacian"), await stirred(12, 8, "laplacian")];
    expect(Math.log2(large.spectrum[1] / small.spectrum[1])).toBeCloseTo(4, 0);
  });
});
