import { type Axis, type Matrix, sparseMatrix } from "@sem/core";
import { placeOfLeast } from "../nodes.js";
import { breakpoints, type Row, rowsOf } from "./overlap.js";

/** Choosing the points takes time n³ on the host, which beyond this many nodes outweighs the gain. */
const LONGEST_AXIS = 256;
/** A point whose squared distance from the span of the others is below this adds nothing. */
const NEGLIGIBLE = 1e-10;

/** A few points at which to compute a density, and the matrix that takes those values to the points that are wanted. */
export interface Skeleton {
  readonly points: readonly number[];
  readonly expansion: Matrix;
}

/**
 * On a cell of degree k a density is a polynomial of degree 2k, so its values at the nodes and halfway between them fix
 * it everywhere. For any axis: the density at x is linear in p ⊗ p, where p is the interpolation row of x, and a pivoted
 * Cholesky factorization of the inner products (p·p′)² writes each p ⊗ p in terms of a few. Gives nothing if that saves
 * no work, or if those few do not suffice.
 */
export function skeletonOf(axis: Axis, wanted: Float64Array): Skeleton | undefined {
  const candidates = breakpoints(axis).flatMap((x, i, all) => (i === 0 ? x : [(all[i - 1] + x) / 2, x]));
  if (axis.size > LONGEST_AXIS || candidates.length >= wanted.length) return undefined;
  const rows = rowsOf(axis.interpolation([...candidates, ...wanted]));
  const unexplained = Float64Array.from(rows, (row) => row.reduce((sum, [, value]) => sum + value * value, 0) ** 2);
  const pivots: number[] = [];
  const columns: Float64Array[] = [];
  for (;;) {
    const pivot = placeOfLeast(unexplained.subarray(0, candidates.length).map((value) => -value));
    if (!(unexplained[pivot] > NEGLIGIBLE)) break;
    const column = squaredProducts(rows, rows[pivot], axis.size);
    for (const earlier of columns) {
      const factor = earlier[pivot];
      if (factor !== 0) for (let i = 0; i < column.length; i++) column[i] -= factor * earlier[i];
    }
    const root = Math.sqrt(column[pivot]);
    for (let i = 0; i < column.length; i++) {
      column[i] /= root;
      unexplained[i] -= column[i] ** 2;
    }
    pivots.push(pivot);
    columns.push(column);
  }
  if (unexplained.some((value) => value > NEGLIGIBLE)) return undefined;

  const expansion = sparseMatrix(wanted.length, pivots.length, (put) => {
    const shares = new Float64Array(pivots.length);
    for (let row = 0; row < wanted.length; row++) {
      for (let j = pivots.length - 1; j >= 0; j--) {
        let rest = columns[j][candidates.length + row];
        for (let later = j + 1; later < pivots.length; later++) rest -= shares[later] * columns[j][pivots[later]];
        shares[j] = rest / columns[j][pivots[j]];
        // What is left of other cells is rounding, which would put a floor under the tails.
        if (Math.abs(shares[j]) > 1e-14) put(row, j, shares[j]);
      }
    }
  });
  return { points: pivots.map((pivot) => candidates[pivot]), expansion };
}

function squaredProducts(rows: readonly Row[], other: Row, size: number): Float64Array {
  const dense = new Float64Array(size);
  for (const [column, value] of other) dense[column] = value;
  return Float64Array.from(rows, (row) => row.reduce((sum, [column, value]) => sum + value * dense[column], 0) ** 2);
}
