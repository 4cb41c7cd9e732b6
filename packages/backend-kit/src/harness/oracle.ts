/** Seeded data, and what a backend should make of them, computed on the host in the plainest way. */
import { type DenseMatrix, forEachEntry, type Matrix, type SparseMatrix, sparseMatrix } from "@sem/core";
import { sizeOf } from "@sem/core/driver";

/** An array on the host: its real plane, then its imaginary plane if it has one. */
export interface HostArray {
  readonly shape: readonly number[];
  readonly planes: readonly Float64Array[];
}

/** Which side of a matrix is even or odd under the mirror image of its nodes. */
export type Symmetry = "rows" | "columns" | "centre";

/** Seeded values in (−1, 1), exact in f32. */
export class Random {
  #state: number = 1;

  /** The minimal standard generator of Park and Miller. */
  next(): number {
    this.#state = (this.#state * 48271) % 2147483647;
    return Math.fround(this.#state / 2 ** 30 - 1);
  }

  /** A whole number from `least` to `most`. */
  whole(least: number, most: number): number {
    return Math.min(least + Math.floor(((this.next() + 1) / 2) * (most - least + 1)), most);
  }

  values(length: number): Float64Array {
    const values = new Float64Array(length);
    for (let k = 0; k < length; k++) values[k] = this.next();
    return values;
  }

  array(shape: readonly number[], complex: boolean = false): HostArray {
    return { shape, planes: Array.from({ length: complex ? 2 : 1 }, () => this.values(sizeOf(shape))) };
  }

  dense(rows: number, columns: number, complex: boolean = false): DenseMatrix {
    const size = rows * columns;
    return { rows, columns, values: this.values(size), imaginary: complex ? this.values(size) : undefined };
  }

  /** A band that wraps around, as on a periodic axis. Its fourth row is empty. */
  band(rows: number, columns: number, reach: number): SparseMatrix {
    return sparseMatrix(rows, columns, (add) => {
      for (let row = 0; row < rows; row++) {
        const centre = Math.floor((row * columns) / rows) + columns * reach;
        if (row !== 3) for (let k = -reach; k <= reach; k++) add(row, (centre + k) % columns, this.next());
      }
    });
  }

  /** A matrix that `mirrorSplit` splits. The first `fixed` points are their own images. */
  mirrored(n: number, symmetry: Symmetry, fixed: number, complex: boolean = false): DenseMatrix {
    const image = (i: number): number => (i < fixed ? i : n - 1 + fixed - i);
    const parity = (mode: number): number => (mode < n - Math.floor((n - fixed) / 2) ? 1 : -1);
    const part = (): Float64Array =>
      this.values(n * n).map((value, k, all) => {
        const [i, j] = [Math.floor(k / n), k % n];
        if (symmetry === "centre") return value + all[image(i) * n + image(j)];
        return value + (symmetry === "rows" ? parity(i) * all[i * n + image(j)] : parity(j) * all[image(i) * n + j]);
      });
    return { rows: n, columns: n, values: part(), imaginary: complex ? part() : undefined };
  }
}

/** output[…, i, …] = Σⱼ matrix[i, j]·input[…, j, …]. */
export function multiplied({ shape, planes }: HostArray, axis: number, matrix: Matrix): HostArray {
  const [outer, inner] = [sizeOf(shape.slice(0, axis)), sizeOf(shape.slice(axis + 1))];
  const result = planes.map(() => new Float64Array(outer * matrix.rows * inner));
  const count = matrix.values.length;
  const [rowOf, columnOf] = [new Int32Array(count), new Int32Array(count)];
  forEachEntry(matrix, (row, column, _, index) => {
    rowOf[index] = row;
    columnOf[index] = column;
  });
  const addProduct = (to: Float64Array, from: Float64Array, entries: Float64Array, sign: number): void => {
    const { rows, columns } = matrix;
    for (let o = 0; o < outer; o++) {
      for (let k = 0; k < count; k++) {
        const target = (o * rows + rowOf[k]) * inner;
        const source = (o * columns + columnOf[k]) * inner;
        for (let i = 0; i < inner; i++) to[target + i] += sign * entries[k] * from[source + i];
      }
    }
  };
  for (const [part, plane] of planes.entries()) addProduct(result[part], plane, matrix.values, 1);
  if (matrix.imaginary) {
    addProduct(result[0], planes[1], matrix.imaginary, -1);
    addProduct(result[1], planes[0], matrix.imaginary, 1);
  }
  return { shape: shape.with(axis, matrix.rows), planes: result };
}

/** Σₖ vectors[k][iₖ] at each node. */
export function axisSums(vectors: readonly Float64Array[]): Float64Array {
  return vectors.reduce((sums, values) =>
    new Float64Array(sums.length * values.length).map(
      (_, k) => sums[Math.floor(k / values.length)] + values[k % values.length],
    ),
  );
}
