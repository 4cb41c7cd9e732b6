import { grid, sparseMatrix } from "@sem/core";
import { Backend } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import { native } from "@sem/native";
import { minres, pcg, preparePcg } from "@sem/pcg";
import { qk } from "@sem/qk";
import { wasm } from "@sem/wasm";
import fc from "fast-check";
import { Matrix, QrDecomposition } from "ml-matrix";
import { afterAll, describe, expect, test } from "vitest";
import { dense, errorOf, gaussians, helmholtz, matrixOperator, plane, rough, splitProblem, spyOn } from "./fixtures.js";

const backends = {
  native: await native({ threads: 1 }),
  reference: await cpuReference(),
  wasm: await wasm({ threads: 1 }),
};
afterAll(() => Object.values(backends).map((backend) => backend.dispose()));

const evenly = (n, low, high) => Array.from({ length: n }, (_, i) => low + ((high - low) * i) / (n - 1));
const outlying = (n, ratio) =>
  Array.from({ length: n }, (_, i) => (i === n - 1 ? 1 : 1e-3 + (i / (n - 1)) * ratio ** (n - 1 - i)));
const motivating = [...evenly(95, 1e-3, outlying(100, 0.85)[94]), ...outlying(100, 0.85).slice(95)];

/** V·Λ·Vᵀ with a random orthogonal V. */
function rotated(spectrum, seed = 1) {
  const n = spectrum.length;
  const V = new QrDecomposition(Matrix.from1DArray(n, n, gaussians(seed)(n * n))).orthogonalMatrix;
  const A = V.clone().mulRowVector(spectrum).mmul(V.transpose());
  return { rows: n, columns: n, values: Float64Array.from(A.add(A.transpose()).div(2).to1DArray()) };
}

const diagonal = (spectrum) =>
  sparseMatrix(spectrum.length, spectrum.length, (put) => spectrum.forEach((value, i) => void put(i, i, value)));

/** Solves with M = I, and checks the reported residual against one computed on the host. */
async function run(backend, matrix, right, adaptive, tolerance = 1e-10) {
  const A = matrixOperator(backend, matrix);
  const [b, x] = [A.grid.field(), A.grid.field()];
  await b.write(right);
  const single = { operator: matrixOperator(backend, matrix, "f32") };
  const result = await pcg(A, b, x, { tolerance, adaptive: adaptive && { single, ...adaptive } });
  const product = dense(matrix)
    .mmul(Matrix.columnVector([...(await x.read())]))
    .to1DArray();
  const residual = Math.hypot(...product.map((value, i) => value - right[i])) / Math.hypot(...right);
  expect(result.converged).toBe(true);
  expect(residual).toBeLessThan(1.01 * tolerance);
  expect(Math.abs(result.residual - residual)).toBeLessThan(tolerance / 100);
  return result;
}

/** Within three of a range that was found over ten draws in NumPy. */
function expectSteps(steps, low, high) {
  expect(steps).toBeGreaterThanOrEqual(low - 3);
  expect(steps).toBeLessThanOrEqual(high + 3);
}

const start = (stages, wanted) =>
  stages.find((stage) => Object.entries(wanted).every(([key, value]) => stage[key] === value))?.iteration;
const ones = (n) => Array(n).fill(1);
const HALF_THROUGHOUT = { halfBelow: Infinity, indicator: "linear" };
const matrices = {
  4: rotated(evenly(101, 0.1, 1)),
  6: rotated(evenly(101, 1e-3, 1)),
  1: rotated(motivating),
  10: rotated(outlying(50, 0.9)),
};

describe.each(Object.keys(backends))("the examples of Guo, de Sturler and Warburton on %s", (name) => {
  const steps = async (...args) => (await run(backends[name], ...args)).iterations;

  test("4: with linear convergence, f16 throughout costs nothing", async () => {
    const b = gaussians(2)(101);
    expectSteps(await steps(matrices[4], b), 34, 35);
    const { iterations, stages } = await run(backends[name], matrices[4], b, HALF_THROUGHOUT);
    expectSteps(iterations, 34, 35);
    expect(stages[0]).toEqual({ iteration: 0, direction: "f16", residual: "f64" });
    expectSteps(start(stages, { residual: "f32" }), 15, 16);
  });

  test("6: with superlinear convergence stages cost nothing, and f16 throughout lags", async () => {
    const b = gaussians(2)(101);
    expectSteps(await steps(matrices[6], b), 68, 69);
    expectSteps(await steps(matrices[6], b, {}), 68, 69);
    expectSteps(await steps(matrices[6], b, { halfBelow: Infinity }), 108, 113);
  });

  test("1: stages stay close, and the residual alone may drop at any tolerance", async () => {
    expectSteps(await steps(matrices[1], ones(100)), 73, 75);
    expectSteps(await steps(matrices[1], ones(100), {}), 76, 78);
    for (const tolerance of [1e-6, 1e-8]) {
      const { stages } = await run(backends[name], matrices[1], ones(100), { singleBelow: 0, halfBelow: 0 }, tolerance);
      expect(stages.slice(0, 2)).toMatchObject([{ residual: "f64" }, { direction: "f64", residual: "f32" }]);
    }
  });

  test("9: the switches come at iterations 9 and 11, and are not undone when the residual rises", async () => {
    const spectrum = outlying(10, 1 / 4);
    const { stages, iterations, history } = await run(backends[name], diagonal(spectrum), ones(10), {
      indicator: "none",
    });
    expect(stages.map(({ iteration, direction }) => `${direction} ${iteration}`)).toEqual(["f64 0", "f32 9", "f16 11"]);
    expect(history.slice(9).some((residual, k, all) => residual > all[k - 1])).toBe(true);
    expectSteps(iterations, 15, 15);
    expectSteps(await steps(rotated(spectrum), ones(10)), 13, 14);
    expectSteps(await steps(rotated(spectrum), ones(10), { indicator: "none" }), 16, 17);
  });

  test("10: with many outlying eigenvalues only a late switch is free", async () => {
    const b = gaussians(2)(50);
    const options = { halfBelow: 0, indicator: "none" };
    expectSteps(await steps(matrices[10], b), 99, 102);
    expectSteps(await steps(matrices[10], b, options), 113, 125);
    expectSteps(await steps(matrices[10], b, { ...options, singleBelow: 1e-8 }), 99, 102);
  });
});

test("7: Jacobi on a screened Poisson problem follows the f64 curve in f16", async () => {
  const axis = qk({ range: [-0.5, 0.5], degree: 7, cells: 6 });
  const [space, low] = ["f64", "f32"].map((precision) => grid(backends.native, { x: axis, y: axis }, { precision }));
  const [{ operator, matrix }, single] = [space, low].map((on) =>
    helmholtz(
      on,
      () => 1000,
      () => 1,
    ),
  );
  const inverseDiagonal = space.field({ storage: "bf16" });
  await inverseDiagonal.write(matrix.diag().map((entry) => 1 / entry));
  const b = await space.sample((x, y) => 1 + 2 * Math.PI ** 2 * Math.sin(Math.PI * x) * Math.sin(Math.PI * y));
  const solved = (more) =>
    pcg(operator, b, space.field(), {
      tolerance: 1e-10,
      adaptive: { inverseDiagonal, single: { operator: single.operator }, ...more },
    });
  const [full, half] = [
    await solved({ singleBelow: 0, halfBelow: 0, indicator: "none" }),
    await solved(HALF_THROUGHOUT),
  ];
  expect([full.converged, half.converged, full.stages.length]).toEqual([true, true, 1]);
  expect(half.iterations).toBeLessThan(1.15 * full.iterations);
  expect(half.stages[1]).toMatchObject({ direction: "f16", residual: "f32" });
});

test("a backend without 16 bits stops at f32, and says so", async () => {
  const plain = new Backend({ ...backends.reference.driver, halfFormats: undefined });
  for (const options of [{}, { singleBelow: 0 }]) {
    const { stages, lacking } = await run(plain, matrices[4], ones(101), options);
    expect([lacking, stages.at(-1).direction]).toEqual(["f16", "f32"]);
  }
  expect((await run(plain, matrices[4], ones(101), { halfBelow: 0 })).lacking).toBeUndefined();
});

test("scaling keeps every format in range, in any units, real or complex", async () => {
  const power = fc.integer({ min: -100, max: 100 }).map((k) => 10 ** k);
  const space = await plane();
  await fc.assert(
    fc.asyncProperty(
      power,
      power,
      fc.constantFrom("f16", "bf16"),
      fc.boolean(),
      fc.boolean(),
      async (scale, size, half, complex, bare) => {
        const { operator, matrix, plain } = splitProblem(space, { scale });
        const [b, x] = [space.field({ complex }), space.field({ complex })];
        await b.write(gaussians(3)(b.size * (complex ? 2 : 1)).map((value) => value * size));
        const { converged, stages } = await pcg(operator, b, x, {
          preconditioner: bare ? undefined : plain,
          adaptive: { half, ...HALF_THROUGHOUT },
        });
        expect(converged).toBe(true);
        expect(stages[1]).toMatchObject({ direction: half, residual: "f32" });
        expect(await errorOf(x, matrix, b)).toBeLessThan(1e-9);
      },
    ),
    { seed: 9, numRuns: 15 },
  );
});

test("where f32 goes wrong, the solve ends in f64 and is still right", async () => {
  const space = await plane();
  const { operator, matrix, plain } = splitProblem(space);
  const single = helmholtz(
    grid(space.backend, { x: space.axes[0], y: space.axes[1] }, { precision: "f32" }),
    () => 0,
    () => 0,
  ).operator;
  const [b, x] = [await space.sample(rough), space.field()];
  for (const value of [NaN, 0]) {
    const preconditioner = { solve: (_, z) => single.grid.assign(z, value) };
    const { converged, stages } = await pcg(operator, b, x, {
      preconditioner: plain,
      adaptive: { single: { operator: single, preconditioner } },
    });
    expect([converged, ...stages.map(({ direction }) => direction)]).toEqual([true, "f64", "f32", "f64"]);
    expect(await errorOf(x, matrix, b)).toBeLessThan(1e-9);
  }
  // This f32 operator lacks the potential. Its error is measured, so the residual waits for it in vain.
  const { converged, stages } = await pcg(operator, b, x, {
    adaptive: { single: { operator: single }, singleBelow: 0, halfBelow: 0 },
  });
  expect([converged, stages.length]).toEqual([true, 1]);
});

test("a prepared solver allocates nothing, starts each solve afresh, and keeps the spectrum", async () => {
  const space = await plane();
  const { operator, plain } = splitProblem(space);
  const [b, x] = [await space.sample(rough), space.field()];
  const { spectrum } = await pcg(operator, b, x, { preconditioner: plain });
  const before = space.backend.freeMemory;
  const solver = preparePcg(operator, { preconditioner: plain, adaptive: {} });
  expect((before - space.backend.freeMemory) / (8 * b.size)).toBeCloseTo(5);
  const counts = spyOn(space.backend);
  const [first, second] = [await solver.solve(b, x), await solver.solve(b, x)];
  expect(second).toEqual(first);
  expect(counts.allocations).toBe(0);
  for (const end of [0, 1]) expect(first.spectrum[end] / spectrum[end]).toBeCloseTo(1, 1);
});

test("an indefinite operator is reported, even from 16 bits", async () => {
  const A = matrixOperator(backends.reference, diagonal([1, 2, -3, 4, 5]));
  const result = await pcg(A, await A.grid.sample(1), A.grid.field(), { adaptive: HALF_THROUGHOUT });
  expect(result).toMatchObject({ converged: false, failure: "indefinite" });
});

test("bad options are refused by name", async () => {
  const A = matrixOperator(backends.reference, diagonal([1, 2]));
  const [b, x] = [await A.grid.sample(1), A.grid.field()];
  const wrong = {
    halfBelow: -1,
    singleBelow: NaN,
    half: "f8",
    indicator: "fast",
    delay: 0,
    start: 1,
    single: { operator: A },
  };
  for (const [key, value] of Object.entries(wrong)) {
    await expect(pcg(A, b, x, { adaptive: { [key]: value } })).rejects.toThrow(new RegExp(`^adaptive.${key}`));
  }
  await expect(pcg(A, b, x, { preconditioner: { solve() {} }, adaptive: { inverseDiagonal: 1 } })).rejects.toThrow(
    /^adaptive.inverseDiagonal/,
  );
  await expect(minres(A, b, x, { adaptive: {} })).rejects.toThrow(/^adaptive:/);
});
