import { symmetricEigen } from "@sem/direct";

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

/** An approximate eigenpair within the span of the fields. */
export interface RitzPair {
  readonly value: number;
  readonly coefficients: Float64Array;
}

/**
 * The lowest Ritz pairs, ascending: `count` of them, or fewer if the fields span less. The first `leading` fields are
 * taken first, and a field that the others nearly span is left out, so the basis may be as ill-conditioned as it likes.
 */
export function rayleighRitz(projection: Projection, leading: number, count: number, epsilon: number): RitzPair[] {
  const basis = orthonormalBasis(projection, leading, epsilon);
  const n = basis.length;
  const reduced = new Float64Array(n * n);
  basis.forEach((vector, i) => {
    const image = combination(projection.energy, vector);
    for (let j = 0; j <= i; j++) reduced[i * n + j] = dot(image, basis[j]);
  });
  const { values, vectors } = symmetricEigen({ rows: n, columns: n, values: reduced });
  const pairs = Array.from(values, (value, k) => ({ value, coefficients: vectors.subarray(k * n, (k + 1) * n) }));
  return (projection.width === 2 ? oneOfEachTwin(pairs) : pairs)
    .slice(0, count)
    .map(({ value, coefficients }) => ({ value, coefficients: combination(basis, coefficients) }));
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
function oneOfEachTwin(pairs: readonly RitzPair[]): RitzPair[] {
  const open = new Set(pairs);
  const picked: RitzPair[] = [];
  while (2 * picked.length < pairs.length) {
    const [pair, square] = [...open]
      .map((candidate) => [candidate, dot(candidate.coefficients, candidate.coefficients)] as const)
      .reduce((best, next) => (next[1] > best[1] ? next : best));
    open.delete(pair);
    const u = pair.coefficients.map((entry) => entry / Math.sqrt(square));
    const twin = u.map((_, i) => (i % 2 === 0 ? -u[i + 1] : u[i - 1]));
    for (const { coefficients } of open) for (const v of [u, twin]) addTo(coefficients, -dot(v, coefficients), v);
    picked.push({ value: pair.value, coefficients: u });
  }
  return picked.sort((a, b) => a.value - b.value);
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
