import type { Eigensystem } from "./jacobi.js";
import type { Work } from "./work.js";

/** Reduces a dense symmetric matrix to a tridiagonal one, has `solve` diagonalize that, and reflects back. */
export function* householderEigen(
  a: Float64Array,
  n: number,
  solve: (tridiagonal: Float64Array) => Work<Eigensystem>,
): Work<Eigensystem> {
  const tridiagonal = new Float64Array(n * n);
  const work = new Float64Array(n);
  // Row i of the lower triangle ends up holding v, of the reflection I − vvᵀ that cleared it.
  const reflectors = Array.from({ length: n }, (_, i) => a.subarray(i * n, i * n + i));
  for (let i = n - 1; i >= 0; i--) {
    tridiagonal[i * n + i] = a[i * n + i];
    if (i === 0) break;
    tridiagonal[i * n + i - 1] = tridiagonal[(i - 1) * n + i] = makeReflector(reflectors[i]);
    reflectBothSides(a, n, reflectors[i], work);
  }
  const system = yield* solve(tridiagonal);
  for (let row = 0; row < n; row += 2) {
    const first = system.vectors.subarray(row * n, (row + 1) * n);
    const second = row + 1 < n ? system.vectors.subarray((row + 1) * n, (row + 2) * n) : work;
    for (const v of reflectors) reflectPair(first, second, v);
  }
  return system;
}

/** Turns x into v such that (I − vvᵀ)x has only a last entry, which is returned. */
function makeReflector(x: Float64Array): number {
  const last = x.length - 1;
  const largest = x.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  if (largest === 0) return 0;
  let sum = 0;
  for (let i = 0; i <= last; i++) {
    x[i] /= largest;
    sum += x[i] * x[i];
  }
  const image = x[last] > 0 ? -Math.sqrt(sum) : Math.sqrt(sum);
  const scale = 1 / Math.sqrt(sum - x[last] * image);
  x[last] -= image;
  for (let i = 0; i <= last; i++) x[i] *= scale;
  return image * largest;
}

/** A ← A − vqᵀ − qvᵀ with q = Av − ½(vᵀAv)v, on the lower triangle of the leading block. */
function reflectBothSides(a: Float64Array, n: number, v: Float64Array, q: Float64Array): void {
  const size = v.length;
  for (let i = 0; i < size; i++) {
    const entry = v[i];
    let sum = a[i * n + i] * entry;
    for (let j = 0, k = i * n; j < i; j++, k++) {
      sum += a[k] * v[j];
      q[j] += a[k] * entry;
    }
    q[i] = sum;
  }
  let half = 0;
  for (let i = 0; i < size; i++) half += (q[i] * v[i]) / 2;
  for (let i = 0; i < size; i++) {
    q[i] -= half * v[i];
    const vi = v[i];
    const qi = q[i];
    for (let j = 0, k = i * n; j <= i; j++, k++) a[k] -= vi * q[j] + qi * v[j];
  }
}

function reflectPair(x: Float64Array, y: Float64Array, v: Float64Array): void {
  let alongX = 0;
  let alongY = 0;
  for (let i = 0; i < v.length; i++) {
    alongX += v[i] * x[i];
    alongY += v[i] * y[i];
  }
  for (let i = 0; i < v.length; i++) {
    const entry = v[i];
    x[i] -= alongX * entry;
    y[i] -= alongY * entry;
  }
}
