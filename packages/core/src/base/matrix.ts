import { InputError } from "./errors.js";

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
  // Triples of row, column and value, in typed blocks: millions of entries would exhaust the JavaScript heap.
  const blocks: Float64Array[] = [];
  let block = new Float64Array(0);
  let used = 0;
  const rowStart = new Int32Array(rows + 1);
  fill((row, column, value) => {
    if (!(row >>> 0 === row && row < rows && column >>> 0 === column && column < columns)) {
      throw new InputError("matrix", `has no entry (${row}, ${column}); stay within ${rows}×${columns}, from 0.`);
    }
    if (used === block.length) {
      block = new Float64Array(3 * 2 ** Math.min(6 + blocks.length, 18));
      blocks.push(block);
      used = 0;
    }
    block[used++] = row;
    block[used++] = column;
    block[used++] = value;
    rowStart[row + 1]++;
  });
  for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
  const rowEnd = rowStart.slice(0, rows);
  const columnIndex = new Int32Array(rowStart[rows]);
  const values = new Float64Array(rowStart[rows]);
  for (const triples of blocks) {
    for (let k = 0, end = triples === block ? used : triples.length; k < end; k += 3) {
      const row = triples[k];
      const column = triples[k + 1];
      let place = rowEnd[row];
      while (place > rowStart[row] && columnIndex[place - 1] >= column) place--;
      if (place < rowEnd[row] && columnIndex[place] === column) {
        values[place] += triples[k + 2];
        continue;
      }
      for (let later = rowEnd[row]++; later > place; later--) {
        columnIndex[later] = columnIndex[later - 1];
        values[later] = values[later - 1];
      }
      columnIndex[place] = column;
      values[place] = triples[k + 2];
    }
  }
  return closeGaps({ rows, columns, rowStart, columnIndex, values }, rowEnd);
}

/** Moves the rows together: repeated entries have left each of them ending at `rowEnd`, before the next one starts. */
function closeGaps(matrix: SparseMatrix, rowEnd: Int32Array): SparseMatrix {
  const { rows, rowStart, columnIndex, values } = matrix;
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const start = rowStart[row];
    rowStart[row] = count;
    for (let k = start; k < rowEnd[row]; k++, count++) {
      columnIndex[count] = columnIndex[k];
      values[count] = values[k];
    }
  }
  rowStart[rows] = count;
  return { ...matrix, columnIndex: columnIndex.slice(0, count), values: values.slice(0, count) };
}

/** The product of a real matrix and a vector, on the host. */
export function matrixVector(matrix: Matrix, vector: ArrayLike<number>): Float64Array {
  if (vector.length !== matrix.columns) {
    throw new InputError("vector", `has ${vector.length} entries; give one for each of ${matrix.columns} columns.`);
  }
  if (matrix.imaginary) throw new InputError("matrix", "is complex; multiply by its two parts in turn.");
  const result = new Float64Array(matrix.rows);
  forEachEntry(matrix, (row, column, value) => {
    result[row] += value * vector[column];
  });
  return result;
}

/** One entry, from `values` or from another array in the same order. */
export function entryAt(matrix: Matrix, row: number, column: number, values: Float64Array = matrix.values): number {
  if (!isSparse(matrix)) return values[row * matrix.columns + column];
  const { rowStart, columnIndex } = matrix;
  for (let [low, high] = [rowStart[row], rowStart[row + 1]]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (columnIndex[middle] === column) return values[middle];
    if (columnIndex[middle] < column) low = middle + 1;
    else high = middle;
  }
  return 0;
}

/** For each row the sum of the magnitudes of its entries. The largest bounds the eigenvalues. */
export function rowMagnitudes(matrix: Matrix): Float64Array {
  const { imaginary } = matrix;
  const sums = new Float64Array(matrix.rows);
  forEachEntry(matrix, (row, _, value, k) => {
    sums[row] += imaginary ? Math.hypot(value, imaginary[k]) : Math.abs(value);
  });
  return sums;
}
