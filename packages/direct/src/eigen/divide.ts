import { arrowheadEigen, couples } from "./arrowhead.js";
import { householderEigen } from "./householder.js";
import { type Eigensystem, jacobiEigen } from "./jacobi.js";
import type { Work } from "./work.js";

/** Blocks up to this size are not divided. */
const SMALLEST_DIVIDED = 8;
/** Full blocks up to this size, which covers a cell of degree 32, take Jacobi rotations. */
const LARGEST_JACOBI = 34;

/**
 * The eigenpairs, in no order, of a symmetric n × n array whose typical entry is about 1.
 *
 * A node that two cells share separates the unknowns before it from those after it. In the eigenvectors of the two
 * sides the matrix is an arrowhead, with that node as its tip.
 */
export function* divideAndConquer(a: Float64Array, n: number): Work<Eigensystem> {
  const reach = new Int32Array(n);
  for (let i = 0; i < n; i++) {
    let last = n - 1;
    while (last > i && a[i * n + last] === 0) last--;
    reach[i] = last;
  }
  function* solve(start: number, end: number): Work<Eigensystem> {
    const size = end - start;
    if (size > SMALLEST_DIVIDED) {
      // Without its first node, the ring of a periodic axis is a chain.
      const node = separator(reach, start, end) ?? (separator(reach, start + 1, end) === undefined ? undefined : start);
      if (node !== undefined) {
        return yield* join(
          yield* solve(start, node),
          yield* solve(node + 1, end),
          a.subarray(node * n + start, node * n + end),
        );
      }
    }
    const block = new Float64Array(size * size);
    for (let i = start; i < end; i++) block.set(a.subarray(i * n + start, i * n + end), (i - start) * size);
    if (size <= LARGEST_JACOBI) return jacobiEigen(block, size);
    return yield* householderEigen(block, size, (tridiagonal) => divideAndConquer(tridiagonal, size));
  }
  return yield* solve(0, n);
}

/** The inner node nearest the middle that no entry jumps over. */
function separator(reach: Int32Array, start: number, end: number): number | undefined {
  const middle = (start + end - 1) / 2;
  let best: number | undefined;
  for (let node = start + 1, farthest = reach[start]; node < end - 1; farthest = Math.max(farthest, reach[node++])) {
    if (farthest <= node && (best === undefined || Math.abs(node - middle) < Math.abs(best - middle))) best = node;
  }
  return best;
}

/** The eigenpairs of two blocks together with the node between them, whose row of the matrix is `row`. */
function* join(before: Eigensystem, after: Eigensystem, row: Float64Array): Work<Eigensystem> {
  const n = row.length;
  const node = before.values.length;
  const values = new Float64Array(n);
  const vectors = new Float64Array(n * n);
  const diagonal: number[] = [];
  const border: number[] = [];
  let unchanged = n;
  const sides = [before, after].map((side, k) => {
    const size = side.values.length;
    const start = k * (node + 1);
    const neighbours = Array.from(side.values.keys()).filter((i) => row[start + i] !== 0);
    const first = diagonal.length;
    const coupled: number[] = [];
    for (let mode = 0; mode < size; mode++) {
      let entry = 0;
      for (const i of neighbours) entry += row[start + i] * side.vectors[mode * size + i];
      if (couples(entry, side.values[mode], row[node])) {
        coupled.push(mode);
        diagonal.push(side.values[mode]);
        border.push(entry);
      } else {
        values[--unchanged] = side.values[mode];
        vectors.set(side.vectors.subarray(mode * size, (mode + 1) * size), unchanged * n + start);
      }
    }
    return { basis: side.vectors, size, start, first, coupled };
  });
  const arrow = arrowheadEigen(Float64Array.from(diagonal), Float64Array.from(border), row[node]);
  const count = arrow.values.length;
  values.set(arrow.values);
  for (let j = 0; j < count; j++) vectors[j * n + node] = arrow.vectors[(j + 1) * count - 1];
  for (const { basis, size, start, first, coupled } of sides) {
    const coefficients = { values: arrow.vectors, start: first, stride: count };
    yield [{ values: vectors, start, stride: n }, coefficients, count, basis, coupled, size];
  }
  return { values, vectors };
}
