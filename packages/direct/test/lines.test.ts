import { along, forEachEntry, grid, matrixVector, mul, sparseMatrix, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { generalizedEigen, lineSolver, separable } from "@sem/direct";
import { fourier } from "@sem/fourier";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const tridiagonal = (n, side, middle) =>
  sparseMatrix(n, n, (put) => {
    for (let i = 0; i < n; i++)
      for (const j of [i - 1, i, i + 1]) if (j >= 0 && j < n) put(i, j, i === j ? middle : side);
  });
const row = ({ values, columns }, i) => values.subarray(i * columns, (i + 1) * columns);
const gap = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

describe("generalizedEigen", () => {
  test.each([1, 7, 150])("gives the levels of %i linear elements with the consistent mass", (n) => {
    const h = 1 / (n + 1);
    const { values } = generalizedEigen(tridiagonal(n, -1 / h, 2 / h), tridiagonal(n, h / 6, (2 * h) / 3));
    values.forEach((value, k) => {
      const cosine = Math.cos((k + 1) * Math.PI * h);
      expect(value / ((6 * (1 - cosine)) / (2 + cosine) / h ** 2)).toBeCloseTo(1, 10);
    });
  });

  test("diagonalizes any pair, in any scaling of the basis", () => {
    const entries = fc.array(fc.integer({ min: -100, max: 100 }), { minLength: 72, maxLength: 72 });
    const property = fc.property(entries, fc.integer({ min: -9, max: 9 }), (numbers, decade) => {
      const at = (offset, i, j) => numbers[offset + 6 * Math.min(i, j) + Math.max(i, j)] / 100;
      const matrix = (entry) =>
        sparseMatrix(6, 6, (put) => {
          for (let k = 0; k < 36; k++)
            put(
              k % 6,
              Math.floor(k / 6),
              entry(k % 6, Math.floor(k / 6)) * 10 ** (decade * ((k % 6) + Math.floor(k / 6))),
            );
        });
      const [K, M] = [matrix((i, j) => at(0, i, j)), matrix((i, j) => (i === j ? 6 : at(36, i, j)))];
      const { values, vectors, forward, backward } = generalizedEigen(K, M);
      values.forEach((value, k) => {
        const [s, unit] = [row(vectors, k), values.map((_, j) => Number(j === k))];
        expect(gap(matrixVector(vectors, matrixVector(M, s)), unit)).toBeLessThan(1e-13);
        expect(
          gap(
            matrixVector(vectors, matrixVector(K, s)),
            unit.map((one) => one * value),
          ),
        ).toBeLessThan(1e-13);
        expect(gap(matrixVector(forward, s), unit)).toBeLessThan(1e-13);
        expect(matrixVector(backward, unit)).toEqual(s.map((entry) => entry + 0));
      });
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test("takes a diagonal mass, or none", () => {
    const axis = qk({ range: [0, Math.PI], degree: 14, cells: 2 });
    expect(gap(generalizedEigen(axis.stiffness(), axis.weights).values.subarray(0, 3), [1, 4, 9])).toBeLessThan(1e-11);
    expect(gap(generalizedEigen(tridiagonal(2, 1, 0)).values, [-1, 1])).toBeLessThan(1e-15);
  });

  test.each([
    [tridiagonal(2, 1, 1), /mass: is not positive definite/],
    [tridiagonal(3, 0, 1), /mass: has 3 columns/],
    [Float64Array.of(1, 0), /mass: has 0 at index 1/],
    [{ rows: 2, columns: 2, values: Float64Array.of(2, 1, 0, 2) }, /mass: is not symmetric/],
  ])("refuses a bad mass (%#)", (mass, message) => {
    expect(() => generalizedEigen(tridiagonal(2, 1, 2), mass)).toThrow(message);
  });
});

describe.each([
  ["cpu-reference", cpuReference],
  ["native", native],
])("lineSolver on %s", async (_, create) => {
  const backend = await create();
  const across = qk({ range: [0, 1], degree: 3, cells: 2 });
  const cells = (boundary, more) => qk({ range: [0, 2 * Math.PI], degree: 16, cells: 5, boundary, ...more });

  test.each([
    ["Dirichlet ends", cells("dirichlet"), Math.sin],
    ["Neumann ends", cells("neumann"), Math.cos],
    ["a ring", cells("periodic"), Math.sin],
    ["one cell", cells("dirichlet", { cells: 1, degree: 40 }), Math.sin],
    ["a dense axis", fourier({ range: [0, 2 * Math.PI], points: 24 }), Math.cos],
  ])("solves (1 + βA)u = f with %s, along either axis", async (_, x, wave) => {
    for (const axes of [
      { x, y: across },
      { y: across, x },
    ]) {
      const space = grid(backend, axes);
      using lines = lineSolver(space, { axis: "x", kinetic: 0.3 });
      const exact = mul(
        along(
          space.names.indexOf("x"),
          x.nodes.map((at) => wave(2 * at)),
        ),
        along(space.names.indexOf("y"), across.nodes),
      );
      using u = await space.sample(mul(1 + 0.3 * 4, exact), { complex: true });
      lines.solve(u, u, { shift: 1, scale: 2 });
      expect(await space.norm(sub(u, mul(2, exact)))).toBeLessThan(1e-11);
    }
  });

  test("takes a stiffness that couples the interiors of cells", async () => {
    const x = cells("dirichlet", { degree: 6 });
    const D = x.derivative();
    const stiffness = sparseMatrix(x.size, x.size, (put) =>
      forEachEntry(D, (k, i, a) => forEachEntry(D, (l, j, b) => k === l && put(i, j, a * x.weights[k] * b))),
    );
    const space = grid(backend, { x });
    const u = x.nodes.map((at) => Math.sin(9 * at * at));
    using f = await space.sample(matrixVector(stiffness, u).map((value, i) => value / x.weights[i] + 5 * u[i]));
    using lines = lineSolver(space, { stiffness });
    lines.solve(f, f, { shift: 5 });
    expect(gap(await f.read(), u)).toBeLessThan(1e-12);
  });

  test.each([
    ["f64", 1e-11],
    ["f32", 1e-4],
  ])("with the other axis diagonalized solves a 2D problem in %s", async (precision, error) => {
    const x = cells("dirichlet");
    const space = grid(backend, { x, y: across }, { precision });
    const potential = x.nodes.map((at) => at * at - 3);
    const { values, forward, backward } = generalizedEigen(across.stiffness(), across.weights);
    using lines = lineSolver(space, { axis: 0, potential, shifts: { y: values } });
    using whole = await separable(space, { potentials: [potential] });
    using u = await space.sample((x, y) => Math.exp(x * y));
    using expected = space.field();
    whole.solve(u, expected);
    backend.product(space, { axis: 1, matrix: forward }).apply(u);
    lines.solve(u);
    backend.product(space, { axis: 1, matrix: backward }).apply(u);
    expect((await space.norm(sub(u, expected))) / (await space.norm(expected))).toBeLessThan(error);
    expect(lines.lowest).toBeCloseTo(whole.lowest, 9);
  });

  test("refuses a singular or indefinite line, and bad options", async () => {
    const space = grid(backend, { x: cells("neumann"), y: across });
    const [lines, u] = [lineSolver(space, { axis: "x" }), await space.sample(1)];
    for (const shift of [0, -0.1]) expect(() => lines.solve(u, u, { shift })).toThrow(/singular or indefinite/);
    lines.solve(u, u, { shift: 1e-8, scale: 1e-8 });
    expect(await space.norm(sub(u, 1))).toBeLessThan(1e-12);
    expect(() => lineSolver(space, { axis: "z" })).toThrow(/axis: is z/);
    expect(() => lineSolver(space, { axis: "x", shifts: { x: [] } })).toThrow(/shifts.x: is not an option/);
    expect(() => lineSolver(space, { axis: "y", stiffness: across.derivative() })).toThrow(/not symmetric/);
  });
});
