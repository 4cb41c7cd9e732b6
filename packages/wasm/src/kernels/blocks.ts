import type { DenseMatrix } from "@sem/core";
import type { MirrorSplit } from "@sem/core/driver";
import type { Block } from "./dense.js";

/** Picks the values of a real matrix from those of a real or complex one. */
export type Part = (matrix: DenseMatrix) => Float64Array;

export const REAL: Part = ({ values }) => values;

/** (A + iB)(x + iy) takes three real products: with t = A(x + y), it is t − (A + B)y + i(t + (B − A)x). */
export const ONTO_REAL: Part = ({ values, imaginary }) => values.map((a, k) => -a - (imaginary?.[k] ?? 0));
export const ONTO_IMAGINARY: Part = ({ values, imaginary }) => values.map((a, k) => (imaginary?.[k] ?? 0) - a);

/**
 * A dense matrix as one block, or as its even and odd blocks. A butterfly in place leaves the differences in reverse
 * order, so the odd block is reversed on each side that has one.
 */
export function blocksOf(matrix: DenseMatrix, part: Part, split?: MirrorSplit): Block[] {
  const block = (source: DenseMatrix, corner: number, flipsRows = false, flipsColumns = false): Block => {
    const { rows, columns } = source;
    const values = part(source);
    return {
      corner,
      rows,
      columns,
      at: (row, column) =>
        values[(flipsRows ? rows - 1 - row : row) * columns + (flipsColumns ? columns - 1 - column : column)],
    };
  };
  if (!split) return [block(matrix, 0)];
  return [block(split.even, 0), block(split.odd, split.even.rows, split.unfoldsOutput, split.foldsInput)];
}
