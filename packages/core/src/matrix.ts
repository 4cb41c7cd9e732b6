import { InputError, requireInteger } from "./errors.js";

/** A matrix with every entry stored, row after row. */
export interface DenseMatrix {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly columns: number;
  /** The real parts of the entries. */
  readonly values: Float64Array;
  /** The imaginary parts, in the same order. Absent from a real matrix. */
  readonly imaginary?: Float64Array;
}

/** A matrix in compressed sparse rows: a band, with or without periodic corners, or any other pattern. */
export interface SparseMatrix extends DenseMatrix {
  /** Row i holds the entries from `rowStart[i]` up to `rowStart[i + 1]`. */
  readonly rowStart: Int32Array;
  /** The column of each entry, ascending within a row. */
  readonly columnIndex: Int32Array;
}

/** A 1D matrix on the host, always in f64. It must not change after it is handed over. */
export type Matrix = DenseMatrix | SparseMatrix;

/** Whether only some of the matrix's entries are stored. */
export function isSparse(matrix: Matrix): matrix is SparseMatrix {
  return "rowStart" in matrix;
}

/** Calls `visit` for each stored entry, row after row. `index` is its place in `values` and `imaginary`. */
export function forEachEntry(
  matrix: Matrix,
  visit: (row: number, column: number, value: number, index: number) => void,
): void {
  const { rows, columns, values } = matrix;
  for (let row = 0; row < rows; row++) {
    if (isSparse(matrix)) {
      const { rowStart, columnIndex } = matrix;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) visit(row, columnIndex[k], values[k], k);
    } else {
      for (let column = 0, k = row * columns; column < columns; column++, k++) visit(row, column, values[k], k);
    }
  }
}

/** Assembles a real sparse matrix from the entries that `fill` adds, in any order. Repeated entries are summed. */
export function sparseMatrix(
  rows: number,
  columns: number,
  fill: (add: (row: number, column: number, value: number) => void) => void,
): SparseMatrix {
  const rowColumns: number[][] = Array.from({ length: rows }, () => []);
  const rowValues: number[][] = Array.from({ length: rows }, () => []);
  fill((row, column, value) => {
    const found = rowColumns[row];
    let place = found.length;
    while (place > 0 && found[place - 1] >= column) place--;
    if (place === found.length) {
      found.push(column);
      rowValues[row].push(value);
    } else if (found[place] === column) rowValues[row][place] += value;
    else {
      found.splice(place, 0, column);
      rowValues[row].splice(place, 0, value);
    }
  });
  const rowStart = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) rowStart[row + 1] = rowStart[row] + rowColumns[row].length;
  const columnIndex = new Int32Array(rowStart[rows]);
  const values = new Float64Array(rowStart[rows]);
  for (let row = 0; row < rows; row++) {
    columnIndex.set(rowColumns[row], rowStart[row]);
    values.set(rowValues[row], rowStart[row]);
  }
  return { rows, columns, rowStart, columnIndex, values };
}

/** The product of a real matrix and a vector, on the host. */
export function matrixVector(matrix: Matrix, vector: ArrayLike<number>): Float64Array {
  if (vector.length !== matrix.columns) {
    throw new InputError("vector", `has ${vector.length} entries; give one for each of ${matrix.columns} columns.`);
  }
  const result = new Float64Array(matrix.rows);
  forEachEntry(matrix, (row, column, value) => {
    result[row] += value * vector[column];
  });
  return result;
}

export function checkMatrix(matrix: Matrix, columns: number): void {
  requireInteger("matrix.rows", matrix.rows, 1);
  if (matrix.columns !== columns) {
    throw new InputError("matrix", `has ${matrix.columns} columns; give one for each of the axis's ${columns} points.`);
  }
  const stored = isSparse(matrix) ? checkPattern(matrix) : matrix.rows * columns;
  if (matrix.values.length !== stored || (matrix.imaginary?.length ?? stored) !== stored) {
    throw new InputError("matrix", `needs ${stored} values; give that many.`);
  }
}

function checkPattern({ rows, columns, rowStart, columnIndex }: SparseMatrix): number {
  let valid = rowStart.length === rows + 1 && rowStart[0] === 0 && rowStart[rows] === columnIndex.length;
  for (let row = 0; valid && row < rows; row++) {
    valid = rowStart[row] <= rowStart[row + 1];
    for (let k = rowStart[row], previous = -1; valid && k < rowStart[row + 1]; previous = columnIndex[k++]) {
      valid = columnIndex[k] > previous && columnIndex[k] < columns;
    }
  }
  if (!valid) throw new InputError("matrix", "is not in compressed sparse rows; build it with sparseMatrix().");
  return columnIndex.length;
}
