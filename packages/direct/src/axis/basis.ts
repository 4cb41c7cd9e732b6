import type { DenseMatrix } from "@sem/core";
import { divideAndConquer } from "../eigen/divide.js";
import { transposed } from "../eigen/multiply.js";
import { ascendingOrder, powerOfTwo } from "../eigen/symmetric.js";
import type { Work } from "../eigen/work.js";
import type { AxisOperator } from "./operator.js";

/**
 * The eigendecomposition of an {@link AxisOperator}. The matrices use the weights over their mean, so they are close to
 * orthogonal in any units. On a mirror-symmetric axis the even modes come first, and the symmetry is exact.
 */
export interface AxisBasis {
  /** The eigenvalues, less the floor of the potential. */
  readonly values: Float64Array;
  /** The indices of the modes, from the lowest to the highest. */
  readonly order: readonly number[];
  /** Nodal values to coefficients. */
  readonly forward: DenseMatrix;
  /** Coefficients to nodal values: the inverse of `forward`. */
  readonly backward: DenseMatrix;
  /** On a mirror-symmetric axis: the number of even modes, and the reflection of the nodes. */
  readonly mirror?: { readonly evens: number; readonly image: (node: number) => number };
}

/** A subspace that the operator keeps: node i is `factor[i]` times its unknown number `place[i]`. */
interface Sector {
  readonly size: number;
  readonly place: Int32Array;
  readonly factor: Float64Array;
}

/** Eigenvalues below this share of the largest are recomputed as Rayleigh quotients, which restores their last digits. */
const REFINED_SHARE = 1 / 64;

/** Diagonalizes the operator, by halves if it is mirror-symmetric. */
export function* axisBasis(operator: AxisOperator): Work<AxisBasis> {
  const { size: n, weights } = operator;
  const image = mirrorImage(operator);
  const mean = weights.reduce((sum, weight) => sum + weight) / n;
  const relative = weights.map((weight, i) => (image ? (weight + weights[image(i)]) / 2 : weight) / mean);
  const roots = relative.map(Math.sqrt);
  const unit = powerOfTwo(operator.boxEnergy * n * n);
  const values = new Float64Array(n);
  const modes = new Float64Array(n * n);
  // Fresh memory is slow to touch, so a whole axis uses its two arrays twice.
  let spare: Float64Array | undefined;
  let count = 0;
  const parts = sectors(n, image);
  for (const { size, place, factor } of parts) {
    const block = size === n ? modes : new Float64Array(size * size);
    operator.symmetricTerms((i, j, value) => {
      const share = factor[i] * factor[j];
      if (share !== 0) block[place[i] * size + place[j]] += (share * value) / unit;
    });
    const system = yield* divideAndConquer(block, size);
    if (size === n) spare = system.vectors;
    const scale = factor.map((value, i) => value / roots[i]);
    for (const mode of ascendingOrder(system.values)) {
      spread(modes.subarray(count * n, (count + 1) * n), system.vectors.subarray(mode * size), place, scale);
      values[count++] = system.values[mode] * unit;
    }
  }
  const limit = REFINED_SHARE * values.reduce((most, value) => Math.max(most, value));
  values.forEach((value, mode) => {
    if (value < limit) values[mode] = operator.quotient(modes.subarray(mode * n, (mode + 1) * n));
  });
  const backward = transposed(modes, n, spare);
  for (let row = 0; row < n * n; row += n) weigh(modes.subarray(row, row + n), relative);
  return {
    values,
    order: ascendingOrder(values),
    forward: { rows: n, columns: n, values: modes },
    backward: { rows: n, columns: n, values: backward },
    mirror: image && { evens: parts[0].size, image },
  };
}

function spread(nodal: Float64Array, unknowns: Float64Array, place: Int32Array, scale: Float64Array): void {
  for (let i = 0; i < nodal.length; i++) nodal[i] = scale[i] * unknowns[place[i]];
}

function weigh(values: Float64Array, weights: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] *= weights[i];
}

/** The reflection that leaves the operator as it is, if any. That of a periodic axis fixes the first node. */
function mirrorImage(operator: AxisOperator): ((node: number) => number) | undefined {
  const n = operator.size;
  return [0, 1]
    .filter((fixed) => n - fixed >= 2)
    .map((fixed) => (node: number) => (node < fixed ? node : n - 1 + fixed - node))
    .find((image) => operator.matches(operator, image));
}

function sectors(n: number, image?: (node: number) => number): Sector[] {
  const nodes = Int32Array.from({ length: n }, (_, i) => i);
  if (!image) return [{ size: n, place: nodes, factor: new Float64Array(n).fill(1) }];
  const pairs = nodes.filter((i) => i < image(i));
  const even = {
    size: n - pairs.length,
    place: nodes.map((i) => Math.min(i, image(i))),
    factor: Float64Array.from(nodes, (i) => (i === image(i) ? 1 : Math.SQRT1_2)),
  };
  const odd = {
    size: pairs.length,
    place: nodes.map((i) => (i === image(i) ? 0 : even.place[i] - pairs[0])),
    factor: Float64Array.from(nodes, (i) => Math.sign(image(i) - i) * Math.SQRT1_2),
  };
  return [even, odd];
}

/** The nodal values of one mode, in any normalization. */
export function modeValues({ backward }: AxisBasis, mode: number): Float64Array {
  return Float64Array.from({ length: backward.rows }, (_, i) => backward.values[i * backward.columns + mode]);
}

/** Nodal values scaled to unit norm, and positive where they first exceed a good share of their peak. */
export function normalized(u: Float64Array, weights: Float64Array): Float64Array {
  const peak = u.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const sign = Math.sign(u.find((value) => Math.abs(value) > 0.618 * peak) ?? 1);
  const norm = Math.sqrt(u.reduce((sum, value, i) => sum + weights[i] * value * value, 0));
  return u.map((value) => (sign * value) / norm);
}
