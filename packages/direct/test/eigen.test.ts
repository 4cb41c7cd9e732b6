import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { symmetricEigen } from "../src/internal.js";
import { distance } from "./support.js";

const beside = (i, j) => Number(Math.abs(i - j) === 1);
const ENTRIES = {
  dense: (i, j) => Math.sin(i * j + i + j + 1),
  "second differences": (i, j) => (i === j ? 2 : -beside(i, j)),
  // Wilkinson's matrix has pairs of eigenvalues that agree to rounding.
  wilkinson: (i, j, n) => (i === j ? 1 + Math.abs(i - (n - 1) / 2) : beside(i, j)),
  "rank one": () => 1,
  identity: (i, j) => Number(i === j),
  graded: (i, j) => (Math.abs(i - j) < 4 ? 10 ** (-(i + j) / 8) : 0),
  "periodic band": (i, j, n) => ([0, 1, 2, n - 2, n - 1].includes(Math.abs(i - j)) ? Math.cos(i + j) : 0),
};

test.each(Object.entries(ENTRIES))("%s: values, residuals and orthogonality", (_, entry) => {
  for (const n of [1, 2, 3, 17, 64, 131]) {
    const a = new Matrix(n, n).apply(function (i, j) {
      this.set(i, j, entry(i, j, n));
    });
    const { values, vectors } = symmetricEigen({ rows: n, columns: n, values: Float64Array.from(a.to1DArray()) });
    const expected = new EigenvalueDecomposition(a, { assumeSymmetric: true }).realEigenvalues;
    expect(distance(values, expected)).toBeLessThan(1e-13);
    const q = Matrix.from1DArray(n, n, vectors);
    expect(q.mmul(q.transpose()).sub(Matrix.eye(n)).abs().max()).toBeLessThan(1e-13);
    const residual = q.mmul(a).sub(q.clone().mulColumnVector([...values]));
    expect(residual.abs().max()).toBeLessThan(1e-13 * Math.max(...expected.map(Math.abs)));
  }
});

test("any scale works, and a matrix that is not finite is refused", () => {
  const pair = (scale) => ({ rows: 2, columns: 2, values: Float64Array.of(2, 1, 1, 2).map((x) => x * scale) });
  for (const scale of [1e-300, 1e300]) {
    expect(distance(symmetricEigen(pair(scale)).values, [scale, 3 * scale])).toBeLessThan(1e-15);
  }
  expect(() => symmetricEigen(pair(Infinity))).toThrow(/not finite/);
});
