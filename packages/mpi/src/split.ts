import type { Share } from "@sem/core";
import { sizeOf } from "@sem/core/driver";

/** A further axis is split while the largest share would exceed the mean by more than this factor. */
export const IMBALANCE = 1.15;

/** Part `index` of `parts` nearly equal ones of `count` things. The larger ones come first. */
export function evenPart(count: number, parts: number, index: number): Share {
  const [least, extra] = [Math.floor(count / parts), count % parts];
  return { offset: index * least + Math.min(index, extra), count: least + Number(index < extra) };
}

/**
 * How the entries of one shape are spread. Its leading axes are joined into rows, and each rank holds consecutive rows.
 * A share is thus one run in C order, and to the local backend an array whose first axis numbers its rows.
 */
export class Split {
  readonly shape: readonly number[];
  /** How many axes are joined. On one rank, none. */
  readonly axes: number;
  readonly rows: number;
  /** The entries in a row. */
  readonly columns: number;
  /** The rows of this rank. */
  readonly own: Share;
  /** The shape of its share, and that of the largest. */
  readonly localShape: readonly number[];
  readonly largestShape: readonly number[];
  readonly #ranks: number;

  constructor(shape: readonly number[], { rank, size }: { readonly rank: number; readonly size: number }) {
    let [axes, rows] = [0, 1];
    while (axes < shape.length && (rows < size || size * Math.ceil(rows / size) > IMBALANCE * rows))
      rows *= shape[axes++];
    this.shape = shape;
    this.axes = axes;
    this.rows = rows;
    this.columns = sizeOf(shape.slice(axes));
    this.own = evenPart(rows, size, rank);
    this.localShape = [this.own.count, ...shape.slice(axes)];
    this.largestShape = this.localShape.with(0, Math.ceil(rows / size));
    this.#ranks = size;
  }

  /** The entries of a rank. */
  shareOf(rank: number): Share {
    const { offset, count } = evenPart(this.rows, this.#ranks, rank);
    return { offset: offset * this.columns, count: count * this.columns };
  }

  /** Whether every rank holds the same entries under both. */
  matches(other: Split): boolean {
    const even = (split: Split): boolean => split.rows % this.#ranks === 0;
    return this.rows === other.rows || (even(this) && even(other));
  }

  /** The place of an axis in the local shape. */
  localAxis(axis: number): number {
    return Math.max(axis - this.axes + 1, 0);
  }

  /** Values along an axis, as the local backend needs them. */
  localValues(axis: number, values: Float64Array): Float64Array {
    return axis < this.axes ? sumOver([values], this.shape.slice(axis, this.axes), this.own) : values;
  }

  /** One array for each axis, with those of the joined axes added up. */
  localSpectrum(spectrum: readonly Float64Array[], rows: Share = this.own): Float64Array[] {
    return [sumOver(spectrum.slice(0, this.axes), this.shape.slice(0, this.axes), rows), ...spectrum.slice(this.axes)];
  }
}

/** Σₖ vectors[k][iₖ] at some flat indices of a shape, which repeats past its end. */
export function sumOver(
  vectors: readonly Float64Array[],
  shape: readonly number[],
  { offset, count }: Share,
): Float64Array {
  const sums = new Float64Array(count);
  for (const [k, values] of vectors.entries()) {
    const stride = sizeOf(shape.slice(k + 1));
    for (let i = 0; i < count; i++) {
      const value = values[Math.floor((offset + i) / stride) % shape[k]];
      // Adding to 0 would lose the sign of −0.
      sums[i] = k === 0 ? value : sums[i] + value;
    }
  }
  return sums;
}
