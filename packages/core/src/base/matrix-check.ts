import { InputError, requireInteger } from "./errors.js";
import { entryAt, forEachEntry, isSparse, type Matrix, type SparseMatrix } from "./matrix.js";

/** Mirrored entries may differ by this share of the largest in their rows, as entries that were computed in f32 do. */
const ASYMMETRY = 1e-6;

/** Throws an {@link InputError} unless the matrix is stored as its type says, with this many columns. */
export function checkMatrix(matrix: Matrix, columns: number, key: string = "matrix"): void {
  if (typeof matrix?.values !== "object" || matrix.values === null) {
    throw new InputError(
      key,
      "is not a matrix; give { rows, columns, values } with a Float64Array of the rows in turn, or use sparseMatrix().",
    );
  }
  requireInteger(`${key}.rows`, matrix.rows, 1);
  if (matrix.columns !== columns) {
    throw new InputError(key, `has ${matrix.columns} columns; give one for each of the axis's ${columns} points.`);
  }
  const stored = isSparse(matrix) ? checkPattern(key, matrix) : matrix.rows * columns;
  if (matrix.values.length !== stored || (matrix.imaginary?.length ?? stored) !== stored) {
    throw new InputError(key, `needs ${stored} values; give that many.`);
  }
}

/** Throws an {@link InputError} unless the matrix is size × size, with finite entries. */
export function requireSquare(key: string, matrix: Matrix, size: number): void {
  checkMatrix(matrix, size, key);
  if (matrix.rows !== size) throw new InputError(key, `has ${matrix.rows} rows; give ${size}, one for each column.`);
  forEachEntry(matrix, (row, column, value, k) => {
    if (Number.isFinite(value) && Number.isFinite(matrix.imaginary?.[k] ?? 0)) return;
    throw new InputError(key, `is not finite at the entry (${row}, ${column}); give finite numbers.`);
  });
}

/** The same, for a matrix that must be real. */
export function requireRealSquare(key: string, matrix: Matrix, size: number): void {
  requireSquare(key, matrix, size);
  if (matrix.imaginary?.some((value) => value !== 0)) throw new InputError(key, "is complex; give a real matrix.");
}

/** The first entry of a square matrix that is not the conjugate of its mirror image, if there is one. */
export function asymmetricEntry(matrix: Matrix): readonly [number, number] | undefined {
  const { values, imaginary } = matrix;
  const largest = new Float64Array(matrix.rows);
  forEachEntry(matrix, (row, _, value, k) => {
    largest[row] = Math.max(largest[row], Math.abs(value), Math.abs(imaginary?.[k] ?? 0));
  });
  let found: readonly [number, number] | undefined;
  forEachEntry(matrix, (row, column, value, k) => {
    const real = Math.abs(value - entryAt(matrix, column, row, values));
    const gap = imaginary ? real + Math.abs(imaginary[k] + entryAt(matrix, column, row, imaginary)) : real;
    if (gap > ASYMMETRY * Math.max(largest[row], largest[column])) found ??= [row, column];
  });
  return found;
}

/** Throws an {@link InputError} that names two entries and ends in `mend`, unless a real square matrix is symmetric. */
export function requireSymmetric(key: string, matrix: Matrix, mend: string): void {
  const found = asymmetricEntry(matrix);
  if (!found) return;
  const show = (i: number, j: number): string => `(${i}, ${j}) is ${Number(entryAt(matrix, i, j).toPrecision(10))}`;
  throw new InputError(key, `is not symmetric: the entry ${show(...found)}, but ${show(found[1], found[0])}. ${mend}`);
}

function checkPattern(key: string, { rows, columns, rowStart, columnIndex }: SparseMatrix): number {
  let valid = rowStart?.length === rows + 1 && rowStart[0] === 0 && rowStart[rows] === columnIndex?.length;
  for (let row = 0; valid && row < rows; row++) {
    valid = rowStart[row] <= rowStart[row + 1];
    for (let k = rowStart[row], previous = -1; valid && k < rowStart[row + 1]; previous = columnIndex[k++]) {
      valid = columnIndex[k] > previous && columnIndex[k] < columns;
    }
  }
  if (!valid) throw new InputError(key, "is not in compressed sparse rows; build it with sparseMatrix().");
  return columnIndex.length;
}
