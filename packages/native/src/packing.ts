import { type DenseMatrix, isSparse, type Matrix, type SparseMatrix } from "@sem/core";
import { type MirrorSplit, mirrorSplit } from "@sem/core/driver";
import type { Plan } from "./plan.js";

/** A few rows of a matrix over consecutive columns: `Block` of csrc/plan.h, without its regions. */
export interface Block {
  readonly firstColumn: number;
  readonly depth: number;
  readonly firstRow: number;
  readonly rows: number;
  readonly values: number;
  /** Whether an earlier block has covered the same rows, so that this one adds to them. */
  readonly continues: boolean;
}

/** A matrix, ready for the product kernels. */
export interface Packed {
  /** One list for a real matrix. For A + iB, those of A, B − A and −A − B: three real products make a complex one. */
  readonly parts: readonly (readonly Block[])[];
  readonly split?: Pick<MirrorSplit, "fixed" | "foldsInput" | "unfoldsOutput">;
  /** Whether each block reads only the rows that it writes. */
  readonly inPlace: boolean;
}

/** The part of a panel that a block reads should stay in the first-level cache. */
const DEEPEST_BLOCK_BYTES = 40 * 1024;
/** A sparse block takes in gaps of up to this many columns. */
const WIDEST_GAP = 4;

const splits = new WeakMap<Matrix, MirrorSplit | undefined>();

function splitOf(matrix: Matrix): MirrorSplit | undefined {
  if (!splits.has(matrix)) splits.set(matrix, mirrorSplit(matrix));
  return splits.get(matrix);
}

/** A matrix of one block gains nothing from a split. */
function usefulSplit(plan: Plan, matrix: Matrix): MirrorSplit | undefined {
  return matrix.rows > plan.machine.blockRows ? splitOf(matrix) : undefined;
}

/** The multiply-adds for one line, roughly, padding included. */
export function workOf(plan: Plan, matrix: Matrix): number {
  const padding = isSparse(matrix) ? matrix.rows * plan.machine.blockRows : 0;
  return ((matrix.values.length + padding) * (matrix.imaginary ? 3 : 1)) / (usefulSplit(plan, matrix) ? 2 : 1);
}

/** Adds a matrix to a plan's values. A product that `accumulates` is not split: its sums start in nodal order. */
export function pack(plan: Plan, matrix: Matrix, accumulates: boolean = false): Packed {
  const split = accumulates ? undefined : usefulSplit(plan, matrix);
  const partsOf = (of: Matrix): Float64Array[] => {
    const { values: a, imaginary: b } = of;
    return b ? [a, b.map((value, k) => value - a[k]), b.map((value, k) => -value - a[k])] : [a];
  };
  let parts: Block[][];
  if (isSparse(matrix)) parts = partsOf(matrix).map((values) => packSparse(plan, { ...matrix, values }));
  else if (!split) parts = partsOf(matrix).map((values) => packDense(plan, { ...matrix, values }, 0));
  else {
    // The butterfly keeps the difference of a pair at the pair's upper point, so they run backwards.
    const reversed = { rows: split.unfoldsOutput, columns: split.foldsInput };
    const odd = partsOf(split.odd);
    parts = partsOf(split.even).map((values, k) => [
      ...packDense(plan, { ...split.even, values }, 0),
      ...packDense(plan, { ...split.odd, values: odd[k] }, split.even.rows, reversed),
    ]);
  }
  const ownRows = (block: Block): boolean => block.firstColumn === block.firstRow && block.depth === block.rows;
  const inPlace = matrix.rows === matrix.columns && parts[0].every((block) => ownRows(block) && !block.continues);
  return { parts, split, inPlace };
}

/** [start, length] of the fewest, most nearly equal pieces that are at most `longest`. */
function pieces(length: number, longest: number): [number, number][] {
  const count = Math.ceil(length / longest);
  const start = (k: number): number => Math.ceil((k * length) / count);
  return Array.from({ length: count }, (_, k) => [start(k), start(k + 1) - start(k)]);
}

/** Packs a matrix that stands on the diagonal of a larger one, from row and column `corner` on. */
function packDense(
  plan: Plan,
  matrix: DenseMatrix,
  corner: number,
  reversed: { rows: boolean; columns: boolean } = { rows: false, columns: false },
): Block[] {
  const { blockRows, rowBytes } = plan.machine;
  const step = reversed.columns ? -1 : 1;
  return pieces(matrix.columns, Math.floor(DEEPEST_BLOCK_BYTES / rowBytes)).flatMap(([column, depth]) =>
    pieces(matrix.rows, blockRows).map(([row, rows]) => {
      const values = plan.reserve(depth * blockRows, (packed, offset) => {
        const entries = matrix.values;
        for (let r = 0; r < rows; r++) {
          const source = (reversed.rows ? matrix.rows - 1 - row - r : row + r) * matrix.columns;
          const first = source + (reversed.columns ? matrix.columns - 1 - column : column);
          for (let k = 0; k < depth; k++) packed[offset + k * blockRows + r] = entries[first + k * step];
        }
      });
      return { firstColumn: corner + column, depth, firstRow: corner + row, rows, values, continues: column > 0 };
    }),
  );
}

function packSparse(plan: Plan, matrix: SparseMatrix): Block[] {
  const { blockRows } = plan.machine;
  const { rowStart, columnIndex } = matrix;
  return pieces(matrix.rows, blockRows).flatMap(([firstRow, rows]) => {
    const runs: { first: number; end: number }[] = [];
    for (const column of columnIndex.slice(rowStart[firstRow], rowStart[firstRow + rows]).sort()) {
      const last = runs.at(-1);
      if (last && column <= last.end + WIDEST_GAP) last.end = column + 1;
      else runs.push({ first: column, end: column + 1 });
    }
    // Empty rows still have to be set to zero.
    if (runs.length === 0) runs.push({ first: 0, end: 0 });
    return runs.map(({ first, end }, index) => {
      const packed = new Float64Array((end - first) * blockRows);
      for (let r = 0; r < rows; r++) {
        for (let k = rowStart[firstRow + r]; k < rowStart[firstRow + r + 1]; k++) {
          const column = columnIndex[k];
          if (column >= first && column < end) packed[(column - first) * blockRows + r] = matrix.values[k];
        }
      }
      const values = plan.addValues(packed);
      return { firstColumn: first, depth: end - first, firstRow, rows, values, continues: index > 0 };
    });
  });
}
