import { forEachEntry, InputError, type Matrix } from "@sem/core";
import { divideAndConquer } from "./divide.js";
import type { Eigensystem } from "./jacobi.js";
import { finish } from "./work.js";

/** The power of two nearest to a positive number. Scaling by it rounds nothing. */
export function powerOfTwo(value: number): number {
  return 2 ** Math.min(Math.round(Math.log2(value)), 1023);
}

/** All eigenpairs of a real symmetric matrix, ascending, on the host. Only the lower triangle is read. */
export function symmetricEigen(matrix: Matrix): Eigensystem {
  const n = matrix.rows;
  if (matrix.columns !== n || matrix.imaginary) throw new InputError("matrix", "is not real and square; make it so.");
  const dense = new Float64Array(n * n);
  let largest = 0;
  forEachEntry(matrix, (row, column, value) => {
    if (column > row) return;
    dense[row * n + column] = dense[column * n + row] = value;
    largest = Math.max(largest, Math.abs(value));
  });
  if (!Number.isFinite(largest)) throw new InputError("matrix", "has an entry that is not finite; give finite ones.");
  const unit = powerOfTwo(largest || 1);
  for (let k = 0; k < dense.length; k++) dense[k] /= unit;
  const { values, vectors } = finish(divideAndConquer(dense, n));
  const order = ascendingOrder(values);
  order.forEach((mode, place) => {
    dense.set(vectors.subarray(mode * n, (mode + 1) * n), place * n);
  });
  return { values: Float64Array.from(order, (mode) => values[mode] * unit), vectors: dense };
}

/** The indices of the values, from the least value to the greatest. */
export function ascendingOrder(values: Float64Array): number[] {
  return Array.from(values.keys()).sort((i, j) => values[i] - values[j]);
}
