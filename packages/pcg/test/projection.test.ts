import { grid, sparseMatrix } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { native } from "@sem/native";
import { preparePcg, prepareProjection } from "@sem/pcg";
import { wasm } from "@sem/wasm";
import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { dense, gaussians, matrixOperator, plane, rough, splitProblem, spyOn } from "./fixtures.js";

const BACKENDS = { native, cpuReference, wasm };

/** scale·tridiag(−1, 2, −1). */
function secondDifference(n, scale) {
  return sparseMatrix(n, n, (put) => {
    for (let i = 0; i < n; i++)
      for (const j of [i - 1, i, i + 1]) if (j >= 0 && j < n) put(i, j, (i === j ? 2 : -1) * scale);
  });
}

/** A projection for a matrix, with arrays in place of fields. */
function onArrays(backend, matrix, capacity, precision = "f64") {
  const operator = matrixOperator(backend, matrix, precision);
  const projection = prepareProjection(operator, { capacity });
  const [b, x] = [operator.grid.field(), operator.grid.field()];
  const A = dense(matrix);
  const times = (values) => A.mmul(Matrix.columnVector(values)).to1DArray();
  const energy = (values) => Math.sqrt(times(values).reduce((sum, value, i) => sum + value * values[i], 0));
  const guess = async (right) => {
    await b.write(right);
    await projection.guess(b, x);
    return [...(await x.read())];
  };
  return {
    projection,
    times,
    guess,
    add: (values) => x.write(values).then(() => projection.add(x)),
    /** The relative error, in the energy norm, of the guess for this solution. */
    miss: async (values) => energy((await guess(times(values))).map((v, i) => v - values[i])) / energy(values),
  };
}

const MOVING = secondDifference(100, 101 ** 2);
const movingSolutions = Object.fromEntries(
  [50, 100].map((steps) => {
    const source = (i, step) => Math.exp(-((((i + 1) / 101 - 0.3 - (0.4 * step) / steps) / 0.1) ** 2));
    const sources = Array.from({ length: 100 }, (_, i) =>
      Array.from({ length: steps + 1 }, (_, step) => source(i, step)),
    );
    return [steps, solve(dense(MOVING), new Matrix(sources)).transpose().to2DArray()];
  }),
);

test.each(Object.keys(BACKENDS))("on %s the guess errs as the step to the power of the capacity", async (name) => {
  const backend = await BACKENDS[name]();
  // biome-ignore format: a table
  const table = [[1, 3.21e-2, 1.61e-2], [2, 2.67e-3, 6.69e-4], [4, 4.18e-5, 2.64e-6], [6, 1.16e-6, 1.84e-8]];
  for (const [capacity, ...errors] of table) {
    for (const [k, solutions] of Object.values(movingSolutions).entries()) {
      const { add, miss } = onArrays(backend, MOVING, capacity);
      for (const solution of solutions.slice(0, -1)) await add(solution);
      expect((await miss(solutions.at(-1))) / errors[k]).toBeCloseTo(1, 2);
    }
  }
  backend.dispose();
});

test("the span is that of the last six solutions, and its basis stays orthonormal", async () => {
  const { add, miss, guess, times, projection } = onArrays(await cpuReference(), secondDifference(60, 1), 6);
  const random = gaussians(1);
  const solutions = Array.from({ length: 30 }, () => random(60));
  for (const solution of solutions) await add(solution);
  expect(projection.size).toBe(6);
  for (const solution of solutions.slice(-6)) expect(await miss(solution)).toBeLessThan(1e-14);
  expect(await miss(solutions.at(-7))).toBeGreaterThan(0.5);
  // Q·Qᵀ·A is a projection of rank 6 only if Qᵀ·A·Q = I.
  const columns = [];
  for (const unit of Matrix.eye(60).to2DArray()) columns.push(await guess(times(unit)));
  const P = new Matrix(columns);
  expect(P.trace()).toBeCloseTo(6, 13);
  expect(P.mmul(P).sub(P).norm() / P.norm()).toBeLessThan(1e-14);
});

test("a solution within the span, or 0, pushes none out", async () => {
  const { add, miss, guess, projection } = onArrays(await cpuReference(), secondDifference(20, 1), 3);
  const random = gaussians(2);
  const [a, b, c] = [random(20), random(20), random(20)];
  expect(await guess(a)).toEqual(Array(20).fill(0));
  for (const solution of [a, a, b, a.map(() => 0), c, b.map((v, i) => 2 * v - c[i]), c, c]) await add(solution);
  expect(projection.size).toBe(3);
  for (const solution of [a, b, c]) expect(await miss(solution)).toBeLessThan(1e-14);
  projection.clear();
  expect([projection.size, await miss(a)]).toEqual([0, 1]);
});

test("any window is kept, in any units and in f32", async () => {
  const backend = await cpuReference();
  const power = fc.integer({ min: -14, max: 14 }).map((k) => 10 ** k);
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 8 }),
      fc.integer({ min: 1, max: 14 }),
      power,
      power,
      async (capacity, count, energy, size) => {
        const { add, miss } = onArrays(backend, secondDifference(17, energy), capacity, "f32");
        const random = gaussians(count);
        const solutions = Array.from({ length: count }, () => random(17).map((value) => value * size));
        for (const solution of solutions) await add(solution);
        for (const solution of solutions.slice(-capacity)) expect(await miss(solution)).toBeLessThan(1e-5);
      },
    ),
    { seed: 9, numRuns: 25 },
  );
});

test.each([false, true])(
  "with unequal weights and inexact solves it saves most iterations (complex: %s)",
  async (complex) => {
    const space = await plane();
    const { operator, plain } = splitProblem(space);
    const solver = preparePcg(operator, { preconditioner: plain, complex });
    const projection = prepareProjection(operator, { complex });
    const [b, x] = [space.field({ complex }), space.field({ complex })];
    const points = [...space.axes[0].nodes].flatMap((u) => [...space.axes[1].nodes].map((v) => [u, v]));
    const counts = spyOn(space.backend);
    const iterations = [];
    for (let step = 0; step < 40; step++) {
      const at = ([u, v]) =>
        [Math.exp(-((u - step / 400) ** 2) - v), rough(u + step / 1000, v)].slice(0, complex ? 2 : 1);
      await b.write(points.flatMap(at));
      await projection.guess(b, x);
      const result = await solver.solve(b, x, { warmStart: true, tolerance: 1e-8 });
      expect(result.converged).toBe(true);
      await projection.add(x);
      iterations.push(result.iterations);
    }
    expect(iterations.slice(20).reduce((sum, n) => sum + n) / 20).toBeLessThan(iterations[0] / 3);
    expect(counts.allocations).toBe(0);
  },
);

test("bad input is refused by name, and leaves the span as it was", async () => {
  const backend = await cpuReference();
  const { add, miss, projection } = onArrays(backend, secondDifference(4, 1), 2);
  await add([1, 2, 3, 5]);
  await expect(add([1, NaN, 0, 0])).rejects.toThrow(/^solution: is not finite/);
  expect(await miss([1, 2, 3, 5])).toBeLessThan(1e-15);
  const field = (options, n = 4) => backend.field({ shape: [n], precision: "f64" }, options);
  await expect(projection.add(field({}, 5))).rejects.toThrow(/^solution: is not a field of/);
  await expect(projection.add(field({ complex: true }))).rejects.toThrow(/complex: true/);
  await expect(projection.guess(field({ complex: true }), field())).rejects.toThrow(/^rightHandSide: is complex/);
  const first = projection.add(
    await grid(backend, { x: { size: 4, nodes: new Float64Array(4), weights: new Float64Array(4).fill(1) } }).sample(1),
  );
  expect(() => projection.clear()).toThrow(/still at work/);
  await first;
  expect(() => onArrays(backend, secondDifference(4, 1), 0)).toThrow(/^capacity/);
});
