import { symmetricEigen } from "@sem/direct/internal";

/**
 * An operator and the inner product on a few fields, as real symmetric matrices. A complex field v counts as the two
 * real directions v and iv, next to each other, so that coefficients come as real and imaginary parts.
 */
export interface Projection {
  /** 1 for real fields, 2 for complex ones. */
  readonly width: number;
  /** Rows of Re⟨vᵢ, vⱼ⟩. */
  readonly gram: readonly Float64Array[];
  /** Rows of Re⟨vᵢ, Hvⱼ⟩. */
  readonly energy: readonly Float64Array[];
}

/** What to take from the span of the fields. */
export interface RitzRequest {
  /** How many of the first fields are the current vectors. */
  readonly leading: number;
  /** How many Ritz pairs. There are fewer if the fields span less. */
  readonly count: number;
  /** The Ritz vectors whose moves are wanted, by index. */
  readonly moving: readonly number[];
  /** The rounding of the inner products. */
  readonly epsilon: number;
}

/** The next block, as coefficients of the fields. The vectors and the moves together are orthonormal. */
export interface RitzStep {
  /** The Ritz values, ascending. */
  readonly values: readonly number[];
  readonly vectors: readonly Float64Array[];
  /** With `vectors` they span what the moving vectors gained over the current ones. */
  readonly moves: readonly Float64Array[];
}

interface Eigenpair {
  readonly value: number;
  readonly vector: Float64Array;
}

/** A move that the others span up to this share adds no direction. */
const LEAST_MOVE = 1e-10;

/**
 * The lowest Ritz pairs. A field that the others nearly span is left out, so the basis may be ill-conditioned. The moves
 * are made orthonormal here, among the coefficients, where that costs no digits; without it, the drift of the images
 * grows from step to step (Hetmaniuk and Lehoucq, "Basis selection in LOBPCG").
 */
export function rayleighRitz(projection: Projection, { leading, count, moving, epsilon }: RitzRequest): RitzStep {
  const { width, energy } = projection;
  const basis = orthonormalBasis(projection, leading, epsilon);
  const n = basis.length;
  const reduced = new Float64Array(n * n);
  basis.forEach((vector, i) => {
    const image = combination(energy, vector);
    for (let j = 0; j <= i; j++) reduced[i * n + j] = dot(image, basis[j]);
  });
  const { values, vectors } = symmetricEigen({ rows: n, columns: n, values: reduced });
  const all = Array.from(values, (value, k) => ({ value, vector: vectors.subarray(k * n, (k + 1) * n) }));
  const pairs = (width === 2 ? oneOfEachTwin(all) : all).slice(0, count);
  const taken = pairs.map(({ vector }) => vector);
  for (const { vector } of pairs.filter((_, j) => moving.includes(j))) {
    const move = vector.slice().fill(0, 0, leading * width);
    const whole = norm(move);
    for (let pass = 0; pass < 2; pass++) for (const other of taken) removeShare(move, other, width);
    if (norm(move) > LEAST_MOVE * whole) taken.push(normalized(move));
  }
  const combinations = taken.map((vector) => combination(basis, vector));
  return {
    values: pairs.map(({ value }) => value),
    vectors: combinations.slice(0, pairs.length),
    moves: combinations.slice(pairs.length),
  };
}

/** The coefficients of an orthonormal basis, by a Cholesky factorization that always takes the most independent field. */
function orthonormalBasis({ width, gram }: Projection, leading: number, epsilon: number): Float64Array[] {
  // Inner products are off by ε, so a remainder whose square is ε^0.6 still has ε^0.4 of accuracy.
  const leastRemainder = epsilon ** 0.6;
  // The leading fields have unit norm. One that is far below their rounding can no longer change them.
  const scales = gram.map((row, i) => (row[i] > 1e-6 * epsilon ** 2 ? 1 / Math.sqrt(row[i]) : 0));
  const rest = gram.map((row, i) => row.map((entry, j) => entry * scales[i] * scales[j]));
  const vectors = gram.map((row, i) => row.map((_, j) => (i === j ? scales[i] : 0)));
  const open = new Set(gram.keys());
  const basis: Float64Array[] = [];
  const take = (pivot: number): void => {
    open.delete(pivot);
    for (const j of open) {
      const share = rest[pivot][j] / rest[pivot][pivot];
      addTo(rest[j], -share, rest[pivot]);
      addTo(vectors[j], -share, vectors[pivot]);
    }
    basis.push(vectors[pivot].map((entry) => entry / Math.sqrt(rest[pivot][pivot])));
  };
  for (const end of [leading * width, gram.length]) {
    for (;;) {
      const candidates = [...open].filter((i) => i < end && i % width === 0 && rest[i][i] > leastRemainder);
      if (candidates.length === 0) break;
      const pivot = candidates.reduce((best, i) => (rest[i][i] > rest[best][best] ? i : best));
      for (let part = 0; part < width; part++) take(pivot + part);
    }
  }
  return basis;
}

/** Each complex eigenvector u shows up twice, as u and iu. This picks half of them, orthonormal as complex vectors. */
function oneOfEachTwin(pairs: readonly Eigenpair[]): Eigenpair[] {
  const open = new Set(pairs);
  const picked: Eigenpair[] = [];
  while (2 * picked.length < pairs.length) {
    const longest = [...open].reduce((best, next) => (norm(next.vector) > norm(best.vector) ? next : best));
    const unit = normalized(longest.vector);
    open.delete(longest);
    for (const { vector } of open) removeShare(vector, unit, 2);
    picked.push({ value: longest.value, vector: unit });
  }
  return picked.sort((a, b) => a.value - b.value);
}

/** Makes `target` orthogonal to a unit vector, and to i times it if the vectors are complex. */
function removeShare(target: Float64Array, unit: Float64Array, width: number): void {
  addTo(target, -dot(unit, target), unit);
  if (width === 1) return;
  let share = 0;
  for (let i = 0; i < unit.length; i += 2) share += unit[i] * target[i + 1] - unit[i + 1] * target[i];
  for (let i = 0; i < unit.length; i += 2) {
    target[i] += share * unit[i + 1];
    target[i + 1] -= share * unit[i];
  }
}

function norm(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

function normalized(a: Float64Array): Float64Array {
  const length = norm(a);
  return a.map((entry) => entry / length);
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function addTo(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

function combination(rows: readonly Float64Array[], coefficients: Float64Array): Float64Array {
  const result = new Float64Array(rows[0].length);
  for (let i = 0; i < rows.length; i++) addTo(result, coefficients[i], rows[i]);
  return result;
}
