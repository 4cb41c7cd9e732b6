import { type Eigensystem, NEGLIGIBLE } from "./jacobi.js";
import { secularRoot } from "./secular.js";

/** A plane rotation that moved the border entry of `from` onto `to`. */
interface Rotation {
  readonly from: number;
  readonly to: number;
  readonly cosine: number;
  readonly sine: number;
}

/** Whether a border entry is above rounding. The test is local, so that huge entries elsewhere cost no digits. */
export function couples(border: number, diagonal: number, tip: number): boolean {
  return Math.abs(border) > (Number.EPSILON / 4) * Math.min(Math.abs(diagonal), Math.abs(tip)) + NEGLIGIBLE;
}

/**
 * The eigenpairs, in no order, of [diag(diagonal), border; borderᵀ, tip], whose border entries all couple. After Gu and
 * Eisenstat, "A divide-and-conquer algorithm for the symmetric tridiagonal eigenproblem". Overwrites its arguments.
 */
export function arrowheadEigen(diagonal: Float64Array, border: Float64Array, tip: number): Eigensystem {
  const n = diagonal.length + 1;
  const values = new Float64Array(n);
  const vectors = new Float64Array(n * n);
  const { kept, rotations } = mergeEqualPoles(diagonal, border);
  const count = kept.length;
  const poles = Float64Array.from(kept, (i) => diagonal[i]);
  const squares = Float64Array.from(kept, (i) => border[i] ** 2);
  // Each row holds the distances of its root from the poles, until its vector replaces them.
  const distances = Array.from({ length: count + 1 }, (_, j) => vectors.subarray(j * n, j * n + count));
  for (let j = 0; j <= count; j++) values[j] = count ? secularRoot(poles, squares, tip, j, distances[j]) : tip;
  const exact = squaresOfRoots(poles, distances).map((square, i) => Math.sign(border[kept[i]]) * Math.sqrt(square));
  const own = new Float64Array(count);
  for (let j = 0; j <= count; j++) {
    own.set(distances[j]);
    writeVector(vectors.subarray(j * n, (j + 1) * n).fill(0), kept, exact, own);
  }
  rotations.forEach(({ from }, k) => {
    values[count + 1 + k] = diagonal[from];
    vectors[(count + 1 + k) * n + from] = 1;
  });
  undo(rotations, vectors, n);
  return { values, vectors };
}

function undo(rotations: readonly Rotation[], vectors: Float64Array, n: number): void {
  for (let row = 0; row < n * n; row += n) {
    for (let k = rotations.length - 1; k >= 0; k--) {
      const { from, to, cosine, sine } = rotations[k];
      const x = vectors[row + from];
      const y = vectors[row + to];
      vectors[row + from] = cosine * x + sine * y;
      vectors[row + to] = cosine * y - sine * x;
    }
  }
}

/** Of two poles that are equal to rounding, one combination is an eigenvector. `kept` lists the rest, ascending. */
function mergeEqualPoles(diagonal: Float64Array, border: Float64Array): { kept: Int32Array; rotations: Rotation[] } {
  const kept: number[] = [];
  const rotations: Rotation[] = [];
  for (const to of Array.from(diagonal.keys()).sort((i, j) => diagonal[i] - diagonal[j])) {
    const from = kept.at(-1);
    if (from !== undefined) {
      const length = Math.hypot(border[from], border[to]);
      const cosine = border[to] / length;
      const sine = border[from] / length;
      const gap = diagonal[to] - diagonal[from];
      if (!couples((gap * cosine * sine) / 4, diagonal[from], diagonal[to])) {
        // The shorter of the two moves is added, so that neither pole loses digits to the other.
        const move = gap * Math.min(sine * sine, cosine * cosine);
        const [low, high] = [diagonal[from] + move, diagonal[to] - move];
        [diagonal[from], diagonal[to]] = Math.abs(sine) < Math.abs(cosine) ? [low, high] : [high, low];
        border[to] = length;
        rotations.push({ from, to, cosine, sine });
        kept.pop();
      }
    }
    kept.push(to);
  }
  return { kept: Int32Array.from(kept), rotations };
}

/** The squared border for which the computed roots are exact. Vectors built from it are orthogonal to rounding. */
function squaresOfRoots(poles: Float64Array, distances: readonly Float64Array[]): Float64Array {
  const count = poles.length;
  const squares = poles.map((_, i) => -distances[i][i] * distances[i + 1][i]);
  for (let j = 0; j < count; j++) {
    const [pole, below, above] = [poles[j], distances[j], distances[j + 1]];
    for (let i = 0; i < j; i++) squares[i] *= above[i] / (pole - poles[i]);
    for (let i = j + 1; i < count; i++) squares[i] *= below[i] / (pole - poles[i]);
  }
  return squares;
}

/** The eigenvector is (borderᵢ/(λ − poleᵢ), 1), normalized. */
function writeVector(vector: Float64Array, kept: Int32Array, border: Float64Array, distances: Float64Array): void {
  let largest = 1;
  for (let i = 0; i < kept.length; i++) {
    const entry = border[i] / distances[i];
    vector[kept[i]] = entry;
    if (Math.abs(entry) > largest) largest = Math.abs(entry);
  }
  vector[vector.length - 1] = 1;
  const shrink = 1 / largest;
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += vector[i] * shrink * (vector[i] * shrink);
  const scale = shrink / Math.sqrt(sum);
  for (let i = 0; i < vector.length; i++) vector[i] *= scale;
}
