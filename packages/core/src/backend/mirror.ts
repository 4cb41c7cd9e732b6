import { type DenseMatrix, isSparse, type Matrix } from "../base/matrix.js";

/**
 * A square matrix of size n, written as two blocks of half the size.
 *
 * Point `fixed + j` is paired with point n − 1 − j for j < h = ⌊(n − fixed)/2⌋; the others are their own images.
 * Folding a vector leaves the sums of the pairs, and the unpaired points, in its first n − h places, and the
 * differences in its last h. Unfolding is the transpose of folding. The matrix is: fold if `foldsInput`, apply `even` to
 * the first n − h entries and `odd` to the rest, unfold if `unfoldsOutput`.
 */
export interface MirrorSplit {
  /** 1 if the first point is its own image, as on a periodic axis; otherwise 0. */
  readonly fixed: number;
  /** Whether the input is in nodal order and must be folded. */
  readonly foldsInput: boolean;
  /** Whether the output is in nodal order and must be unfolded. */
  readonly unfoldsOutput: boolean;
  /** The block of size n − h. */
  readonly even: DenseMatrix;
  /** The block of size h. */
  readonly odd: DenseMatrix;
}

type Pattern = Omit<MirrorSplit, "even" | "odd">;

const PATTERNS: readonly Pattern[] = [0, 1].flatMap((fixed) => [
  { fixed, foldsInput: true, unfoldsOutput: false },
  { fixed, foldsInput: false, unfoldsOutput: true },
  { fixed, foldsInput: true, unfoldsOutput: true },
]);

/**
 * Finds the even/odd structure of a dense square matrix, which halves the work of a product: even rows and then odd
 * rows, even columns and then odd columns, or symmetry about the centre. The structure must hold exactly.
 */
export function mirrorSplit(matrix: Matrix): MirrorSplit | undefined {
  const { rows: n, values, imaginary } = matrix;
  if (isSparse(matrix) || matrix.columns !== n) return undefined;
  const pattern = PATTERNS.find(
    (candidate) =>
      n - candidate.fixed >= 2 && fits(values, n, candidate) && (!imaginary || fits(imaginary, n, candidate)),
  );
  if (!pattern) return undefined;
  const pairs = Math.floor((n - pattern.fixed) / 2);
  const half = (size: number, sign: number): DenseMatrix => ({
    rows: size,
    columns: size,
    values: block(values, n, size, sign, pattern),
    imaginary: imaginary && block(imaginary, n, size, sign, pattern),
  });
  return { ...pattern, even: half(n - pairs, 1), odd: half(pairs, -1) };
}

function fits(values: Float64Array, n: number, { fixed, foldsInput, unfoldsOutput }: Pattern): boolean {
  const evens = n - Math.floor((n - fixed) / 2);
  for (let i = 0; i < n; i++) {
    const row = unfoldsOutput && i >= fixed ? n - 1 + fixed - i : i;
    const rowSign = !unfoldsOutput && i >= evens ? -1 : 1;
    for (let j = 0; j < n; j++) {
      const column = foldsInput && j >= fixed ? n - 1 + fixed - j : j;
      const sign = !foldsInput && j >= evens ? -rowSign : rowSign;
      if (values[i * n + j] !== sign * values[row * n + column]) return false;
    }
  }
  return true;
}

function block(values: Float64Array, n: number, size: number, sign: number, pattern: Pattern): Float64Array {
  const { fixed, foldsInput, unfoldsOutput } = pattern;
  const firstRow = sign > 0 ? 0 : unfoldsOutput ? fixed : n - size;
  const firstColumn = sign > 0 ? 0 : foldsInput ? fixed : n - size;
  const result = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    const row = (firstRow + i) * n;
    for (let j = 0, column = firstColumn; j < size; j++, column++) {
      const paired = foldsInput && unfoldsOutput && column >= fixed;
      const entry = values[row + column];
      result[i * size + j] = paired ? (entry + sign * values[row + n - 1 + fixed - column]) / 2 : entry;
    }
  }
  return result;
}
