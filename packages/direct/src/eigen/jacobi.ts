/** The eigenpairs of a real symmetric matrix of size n. */
export interface Eigensystem {
  /** The eigenvalues. */
  readonly values: Float64Array;
  /** The orthonormal eigenvectors, one in each row of an n × n array. */
  readonly vectors: Float64Array;
}

/** Couplings below this, in a matrix whose typical entry is 1, would underflow when squared. */
export const NEGLIGIBLE: number = 1e-100;

/** Convergence is quadratic, and takes about eight sweeps. */
const MOST_SWEEPS = 60;

/**
 * Cyclic Jacobi rotations, for small matrices. Small eigenvalues keep their digits beside huge diagonal entries (Demmel
 * and Veselić, "Jacobi's method is more accurate than QR"). Overwrites `a`; the values come in no order.
 */
export function jacobiEigen(a: Float64Array, n: number): Eigensystem {
  const vectors = new Float64Array(n * n);
  const values = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    vectors[i * n + i] = 1;
    values[i] = a[i * n + i];
  }
  for (let sweep = 0, rotated = true; rotated && sweep < MOST_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const coupling = a[p * n + q];
        const smaller = Math.min(Math.abs(values[p]), Math.abs(values[q]));
        if (Math.abs(coupling) <= (Number.EPSILON / 4) * smaller + NEGLIGIBLE) continue;
        rotated = true;
        const cotangent = (values[q] - values[p]) / (2 * coupling);
        const root = Math.abs(cotangent) > 1e8 ? Math.abs(cotangent) : Math.sqrt(1 + cotangent * cotangent);
        const tangent = 1 / (cotangent < 0 ? cotangent - root : cotangent + root);
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        values[p] -= tangent * coupling;
        values[q] += tangent * coupling;
        rotateRows(vectors, n, p, q, cosine, tangent * cosine);
        rotateRows(a, n, p, q, cosine, tangent * cosine);
        a[p * n + q] = a[q * n + p] = 0;
        for (let k = 0; k < n; k++) {
          a[k * n + p] = a[p * n + k];
          a[k * n + q] = a[q * n + k];
        }
      }
    }
  }
  return { values, vectors };
}

function rotateRows(a: Float64Array, n: number, p: number, q: number, cosine: number, sine: number): void {
  for (let i = p * n, j = q * n, end = i + n; i < end; i++, j++) {
    const x = a[i];
    const y = a[j];
    a[i] = cosine * x - sine * y;
    a[j] = sine * x + cosine * y;
  }
}
