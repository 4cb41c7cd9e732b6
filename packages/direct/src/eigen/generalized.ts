import { type DenseMatrix, forEachEntry, InputError, type Matrix } from "@sem/core";
import { checkWeights, entryAt, requireRealSquare, requireSymmetric } from "@sem/core/internal";
import { transposed } from "./multiply.js";
import { multiplyLower, type Skyline, skylineCholesky, skylineOf, solveLower, solveUpper } from "./skyline.js";
import { symmetricEigen } from "./symmetric.js";

/** The solution of K·s = λ·M·s. With the eigenvectors as the columns of S, SᵀMS = I and SᵀKS = diag(values). */
export interface GeneralizedEigen {
  /** The eigenvalues, ascending. */
  readonly values: Float64Array;
  /** Sᵀ, whose rows are the eigenvectors. It takes a load, which holds the mass already, to coefficients. */
  readonly vectors: DenseMatrix;
  /** SᵀM, which takes nodal values to coefficients. */
  readonly forward: DenseMatrix;
  /** S, the inverse of `forward`. */
  readonly backward: DenseMatrix;
}

/** A pivot below this share of its diagonal entry is rounding. */
const LEAST_PIVOT = 64 * Number.EPSILON;

/**
 * All eigenpairs of a symmetric stiffness K and a positive definite mass M, on the host, in time n³. The mass is a
 * matrix, or the entries of a diagonal one; without it, the identity. An eigenvalue errs by some epsilons of the largest.
 */
export function generalizedEigen(stiffness: Matrix, mass?: Matrix | Float64Array): GeneralizedEigen {
  const n = stiffness?.columns;
  requireRealSquare("stiffness", stiffness, n);
  requireSymmetric("stiffness", stiffness, "Give a symmetric weak form.");
  const L = cholesky(mass ?? new Float64Array(n).fill(1), n);
  // With M = LLᵀ the problem is L⁻¹KL⁻ᵀy = λy, and s = L⁻ᵀy.
  const dense = new Float64Array(n * n);
  forEachEntry(stiffness, (row, column, value) => {
    dense[row * n + column] = value;
  });
  const solved = (matrix: Float64Array): Float64Array => mapRows(matrix, n, (row) => solveLower(L, row));
  const { values, vectors: y } = symmetricEigen({ rows: n, columns: n, values: solved(transposed(solved(dense), n)) });
  const vectors = mapRows(y.slice(), n, (row) => solveUpper(L, row));
  const square = (entries: Float64Array): DenseMatrix => ({ rows: n, columns: n, values: entries });
  return {
    values,
    vectors: square(vectors),
    forward: square(mapRows(y, n, (row) => multiplyLower(L, row))),
    backward: square(transposed(vectors, n)),
  };
}

function cholesky(mass: Matrix | Float64Array, n: number): Skyline {
  if (ArrayBuffer.isView(mass)) {
    checkWeights("mass", mass, n);
    return Array.from(mass, (weight) => Float64Array.of(Math.sqrt(weight)));
  }
  requireRealSquare("mass", mass, n);
  requireSymmetric("mass", mass, "Give a symmetric positive definite one.");
  const factor = skylineCholesky(skylineOf((add) => forEachEntry(mass, add), n));
  if (factor?.every((row, i) => row[row.length - 1] ** 2 > LEAST_PIVOT * entryAt(mass, i, i))) return factor;
  throw new InputError("mass", "is not positive definite; give the Gram matrix of independent basis functions.");
}

/** Changes each row in place. */
function mapRows(matrix: Float64Array, n: number, change: (row: Float64Array) => void): Float64Array {
  for (let start = 0; start < n * n; start += n) change(matrix.subarray(start, start + n));
  return matrix;
}
