import { abs2, contract, div, type Field, forEachEntry, type Matrix, scoped, sparseMatrix } from "@sem/core";
import { magnitude } from "@sem/core/internal";

/** A piece takes at most this share of the field, unless a single plane takes more. */
const PIECE_SHARE = 1 / 8;
const SMALLEST_PIECE = 2 ** 16;

/** An axis that is not summed over, and the matrix that is applied along it. */
export interface Kept {
  readonly axis: number;
  readonly matrix: Matrix;
}

/** The largest real or imaginary part of a field; 1 if it is 0 everywhere. */
export function scaleOf(field: Field): Promise<number> {
  return scoped(async (scope) => {
    const largest = magnitude(field);
    return (await scope.own(field.backend.kernel(field, { maxima: { largest } })).reduce()).largest || 1;
  });
}

/**
 * Applies a matrix along each kept axis and its root along each other one, then sums |value/scale|² over the other
 * axes. The result is in C order of `kept`. It works on a few rows of the kept matrices at a time.
 */
export async function sumOfSquares(
  field: Field,
  kept: readonly Kept[],
  roots: readonly (Matrix | undefined)[],
  scale: number,
): Promise<Float64Array> {
  const { backend, shape } = field;
  const isKept = shape.map((_, k) => kept.some(({ axis }) => axis === k));
  const forward = roots.map((root, k) => (isKept[k] ? undefined : root));
  const ones = shape.map((columns, k) =>
    isKept[k] || columns === 1 ? undefined : { rows: 1, columns, values: new Float64Array(columns).fill(1) },
  );
  const budget = Math.max(field.size * PIECE_SHARE, SMALLEST_PIECE);
  const counts = kept.map(({ matrix }) => matrix.rows);
  const strides = stridesOf(
    shape.length,
    kept.map(({ axis }) => axis),
    counts,
  );
  const result = new Float64Array(counts.reduce((size, count) => size * count));

  const visit = async (source: Field, depth: number, offset: number): Promise<void> => {
    const { axis, matrix } = kept[depth];
    const step = Math.max(Math.floor((budget * source.shape[axis]) / source.size), 1);
    for (let start = 0; start < matrix.rows; start += step) {
      await scoped(async (scope) => {
        const rows = someRows(matrix, start, Math.min(step, matrix.rows - start));
        const piece = scope.own(
          contract(
            source,
            shape.map((_, k) => (k === axis ? rows : undefined)),
          ),
        );
        if (depth === 0 && forward.some(Boolean)) scope.own(backend.transform(piece, { forward })).apply(piece);
        const place = offset + start * strides[axis];
        if (depth + 1 < kept.length) return visit(piece, depth + 1, place);
        scope.own(backend.kernel(piece, { assign: [[piece, abs2(div(piece, scale))]] })).run();
        await scatter(ones.some(Boolean) ? scope.own(contract(piece, ones)) : piece, result, strides, place);
      });
    }
  };
  await visit(field, 0, 0);
  return result;
}

/** For each of the field's axes, its stride in an array that holds `axes` alone, with `counts` points, in C order. */
export function stridesOf(rank: number, axes: readonly number[], counts: readonly number[]): number[] {
  return Array.from({ length: rank }, (_, k) =>
    axes.includes(k) ? counts.slice(axes.indexOf(k) + 1).reduce((size, count) => size * count, 1) : 0,
  );
}

/** Copies a small field to the host, to the places that the strides give. `part` 1 picks the imaginary parts. */
export async function scatter(
  field: Field,
  target: Float64Array,
  strides: readonly number[],
  offset: number,
  part: number = 0,
): Promise<void> {
  const { shape, size, complex } = field;
  const values = await field.read();
  for (let i = 0; i < size; i++) {
    let place = offset;
    for (let k = shape.length - 1, rest = i; k >= 0; rest = Math.floor(rest / shape[k--])) {
      place += (rest % shape[k]) * strides[k];
    }
    target[place] = values[complex ? 2 * i + part : i];
  }
}

function someRows(matrix: Matrix, start: number, count: number): Matrix {
  if (count === matrix.rows) return matrix;
  return sparseMatrix(count, matrix.columns, (put) =>
    forEachEntry(matrix, (row, column, value) => {
      if (row >= start && row < start + count) put(row - start, column, value);
    }),
  );
}
