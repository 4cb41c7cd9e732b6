import type { DenseMatrix, Matrix } from "@sem/core";
import { type MirrorSplit, mirrorSplit } from "@sem/core/driver";

/** A dense matrix as the kernels take it: whole, or as its even and its odd block. */
export interface Blocks {
  readonly blocks: readonly DenseMatrix[];
  readonly mirror?: MirrorSplit;
  /** 1, or 2 if it has an imaginary part. */
  readonly parts: number;
}

export function blocksOf(matrix: DenseMatrix): Blocks {
  const mirror = mirrorSplit(matrix);
  const blocks = mirror ? [mirror.even, mirror.odd] : [matrix];
  return { blocks, mirror, parts: matrix.imaginary ? 2 : 1 };
}

/** The entries of the real part (0) or the imaginary part (1). */
export function partOf(matrix: Matrix, part: number): Float64Array {
  return part === 0 ? matrix.values : (matrix.imaginary as Float64Array);
}

/** The real products that make up one plane of the result: (a + ib)(x + iy) = ax − by + i(ay + bx). */
export function termsOf(plane: number, parts: number): { part: number; from: number; sign: "+" | "-" }[] {
  const real = { part: 0, from: plane, sign: "+" } as const;
  return parts === 1 ? [real] : [real, { part: 1, from: 1 - plane, sign: plane === 0 ? "-" : "+" }];
}

/** The flops for one line of one plane. */
export function lineFlops({ blocks, mirror, parts }: Blocks): number {
  const folds = mirror ? 2 * mirror.odd.rows * (Number(mirror.foldsInput) + Number(mirror.unfoldsOutput)) : 0;
  return blocks.reduce((sum, { rows, columns }) => sum + 2 * parts * rows * columns, folds);
}
