import { call, coordinate, mul } from "@sem/core";
import { minres, pcg, preparePcg } from "@sem/pcg";
import fc from "fast-check";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { denseInverse, errorOf, helmholtz, plane, residualOf, rough, splitProblem, spyOn } from "./fixtures.js";

describe.each([
  ["pcg", pcg],
  ["minres", minres],
])("%s", (_, method) => {
  test.each(["none", "plain", "split"])("agrees with LU with the preconditioner: %s", async (kind) => {
    const space = await plane();
    const problem = splitProblem(space);
    const [b, x] = [await space.sample(rough), space.field()];
    await x.write(Array(space.size).fill(Number.NaN));
    const result = await method(problem.operator, b, x, { preconditioner: problem[kind] });
    expect(result).toMatchObject({ converged: true, tolerance: 1e-11 });
    expect(result.reason).toBeUndefined();
    expect(result.history).toHaveLength(result.iterations + 1);
    expect([result.history[0], result.history.at(-1)]).toEqual([1, result.residual]);
    expect(result.solves).toBe(kind === "none" ? 0 : result.iterations + Number(method === minres));
    expect(await errorOf(x, problem.matrix, b)).toBeLessThan(1e-10);
  });

  test("tracks the true residual at every iteration", async () => {
    const space = await plane();
    const { operator, matrix, split } = splitProblem(space);
    const [b, x] = [await space.sample(rough), space.field()];
    const { history } = await method(operator, b, x, { preconditioner: split });
    for (let maxIterations = 0; maxIterations < 9; maxIterations++) {
      const result = await method(operator, b, x, { preconditioner: split, maxIterations });
      expect(result).toMatchObject({ converged: false, failure: "max-iterations", iterations: maxIterations });
      const residual = await residualOf(space, x, matrix, b);
      expect(result.residual / residual).toBeCloseTo(1, 7);
      expect(history[maxIterations] / residual).toBeCloseTo(1, 7);
    }
  });

  test("reads back once an iteration, and with a remainder applies the operator only to check", async () => {
    const space = await plane();
    const { operator, split } = splitProblem(space);
    const [b, x] = [await space.sample(rough), space.field()];
    const counts = spyOn(space.backend);
    const { iterations, solves } = await method(operator, b, x, { preconditioner: split });
    expect(iterations).toBeGreaterThan(10);
    // Two for the size of b, one for the size of z, and one for the true residual.
    expect(counts.readBacks).toBe(solves + 4);
    expect(operator.products).toBe(1);
    expect(counts.allocations).toBe(method === pcg ? 4 : 6);
  });

  test("takes one iteration with an exact preconditioner", async () => {
    const space = await plane();
    const { operator, matrix } = splitProblem(space);
    const [b, x] = [await space.sample(rough), space.field()];
    const result = await method(operator, b, x, { preconditioner: denseInverse(matrix) });
    expect(result).toMatchObject({ converged: true, iterations: 1 });
  });

  test("solves a complex Hermitian system", async () => {
    const space = await plane({ boundary: "periodic" });
    const { operator, split } = splitProblem(space);
    // −i∂ₓ is Hermitian on a periodic axis.
    const derivative = space.axes[0].derivative();
    const imaginary = derivative.values.map((value) => -value);
    const matrix = { ...derivative, values: imaginary.map(() => 0), imaginary };
    const momentum = space.backend.product(space, { axis: 0, matrix, accumulate: true });
    const apply = (input, output) => {
      operator.apply(input, output);
      momentum.apply(input, output);
    };
    const exact = await space.sample(call("exp", call("complex", coordinate("y"), mul(3, coordinate("x")))));
    const [b, x] = [space.field({ complex: true }), space.field({ complex: true })];
    apply(exact, b);
    const preconditioner = { solve: split.solve };
    const result = await method({ grid: space, complex: true, apply }, b, x, { preconditioner });
    expect(result.converged).toBe(true);
    expect((await space.norm(call("sub", x, exact))) / (await space.norm(exact))).toBeLessThan(1e-9);
  });

  test.each([
    ["f64", 1e-200, 1],
    ["f64", 1e200, 1e200],
    ["f64", 1e-200, 1e-200],
    ["f32", 1, 1],
    ["f32", 1e-30, 1],
    ["f32", 1e-30, 1e-30],
    ["f32", 1, 1e-30],
    ["f32", 1e25, 1e25],
  ])("in %s, a source times %d and an operator times %d give the scaled answer", async (precision, size, scale) => {
    const space = await plane({ precision });
    const { operator, matrix, split } = splitProblem(space, { scale });
    const [b, x] = [await space.sample((x, y) => size * rough(x, y)), space.field()];
    for (const preconditioner of [split, undefined]) {
      const result = await method(operator, b, x, { preconditioner });
      expect(result.converged).toBe(true);
      expect(await errorOf(x, matrix, b)).toBeLessThan(precision === "f64" ? 1e-10 : 1e-5);
    }
  });

  test("a warm start saves iterations, and a zero source gives zero", async () => {
    const space = await plane();
    const { operator, matrix, split: preconditioner } = splitProblem(space);
    const [b, x] = [await space.sample(rough), space.field()];
    const cold = await method(operator, b, x, { preconditioner });
    expect(await method(operator, b, x, { preconditioner, warmStart: true })).toMatchObject({ iterations: 0 });
    const near = await space.sample((x, y) => rough(x, y) + 1e-7 * x);
    const warm = await method(operator, near, x, { preconditioner, warmStart: true });
    expect(warm.iterations).toBeLessThan(0.7 * cold.iterations);
    expect(await errorOf(x, matrix, near)).toBeLessThan(1e-10);
    const zero = await method(operator, await space.sample(0), x, { preconditioner, warmStart: true });
    expect(zero).toMatchObject({ converged: true, iterations: 0, residual: 0 });
    expect(await space.norm(x)).toBe(0);
  });
});

test("MINRES solves random systems of either sign", async () => {
  const space = await plane({ cells: 2 });
  const property = fc.asyncProperty(
    fc.integer({ min: -80, max: 40 }),
    fc.integer({ min: -9, max: 9 }),
    async (a, c) => {
      const { operator, matrix, split } = splitProblem(space, { f: (x) => a + c * x, shift: 20 });
      const [b, x] = [await space.sample(rough), space.field()];
      expect((await minres(operator, b, x, { preconditioner: split })).converged).toBe(true);
      expect(await errorOf(x, matrix, b)).toBeLessThan(1e-8);
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 25 });
});

test.each(["plain", "split"])("a %s preconditioner that rounds to f32 still reaches f64 accuracy", async (kind) => {
  const space = await plane();
  const exact = splitProblem(space);
  const problem = splitProblem(space, { spoil: Math.fround });
  const [b, x] = [await space.sample(rough), space.field()];
  const { iterations } = await pcg(exact.operator, b, x, { preconditioner: exact.plain, tolerance: 1e-13 });
  const result = await pcg(problem.operator, b, x, { preconditioner: problem[kind], tolerance: 1e-13 });
  expect(result.converged).toBe(true);
  expect(result.iterations).toBeLessThan((kind === "plain" ? 1.3 : 2) * iterations);
  expect(await residualOf(space, x, problem.matrix, b)).toBeLessThan(1.1e-13);
});

test("a prepared solver allocates and compiles nothing for a further solve", async () => {
  const space = await plane();
  const { operator, matrix, split } = splitProblem(space);
  const [b, c, x] = [await space.sample(rough), await space.sample((x, y) => 1e9 * rough(y, x)), space.field()];
  const free = space.backend.freeMemory;
  const solver = preparePcg(operator, { preconditioner: split });
  await solver.solve(b, x);
  const counts = spyOn(space.backend);
  await solver.solve(c, x);
  expect(counts.allocations).toBe(0);
  // The move that x is owed after an odd number of steps may be new.
  expect(counts.programs).toBeLessThan(2);
  expect(await errorOf(x, matrix, c)).toBeLessThan(1e-10);
  solver.dispose();
  expect(space.backend.freeMemory).toBe(free);
  await expect(solver.solve(b, x)).rejects.toThrow(/disposed/);
});

test("the coefficients give the largest eigenvalue of the preconditioned operator", async () => {
  const space = await plane();
  const { operator, matrix, split } = splitProblem(space);
  const solver = preparePcg(operator, { preconditioner: split });
  await solver.solve(await space.sample(rough), space.field());
  const { coefficients } = solver.recurrence;
  const lanczos = Matrix.zeros(coefficients.length, coefficients.length);
  coefficients.forEach(({ alpha, beta }, k) => {
    const before = coefficients[k - 1]?.alpha ?? 1;
    lanczos.set(k, k, 1 / alpha + beta / before);
    if (k > 0) lanczos.set(k, k - 1, Math.sqrt(beta) / before).set(k - 1, k, Math.sqrt(beta) / before);
  });
  const largest = (square) => Math.max(...new EigenvalueDecomposition(square).realEigenvalues);
  const one = () => 1;
  expect(largest(lanczos)).toBeCloseTo(largest(inverse(helmholtz(space, one, one).matrix).mmul(matrix)), 6);
});
