import { type Axis, type DenseMatrix, forEachEntry } from "@sem/core";

/** weight·exp(−(exponent·r)²). */
export interface Gaussian {
  readonly exponent: number;
  readonly weight: number;
}

/**
 * 1/r = (2/√π)∫ exp(−t²r²) dt by the trapezoidal rule in s, with t = sinh(s)/diameter. Gaussians far narrower than the
 * spacing of the nodes act as `local` times δ.
 */
export function inverseDistance(
  diameter: number,
  spacing: number,
  accuracy: number,
): { terms: Gaussian[]; local: number } {
  const step = Math.PI ** 2 / 2 / Math.log(1 / accuracy);
  // Taking the rest for δ errs by the fourth power of its width.
  const narrowest = accuracy ** -0.25 / (4 * spacing);
  const terms: Gaussian[] = [];
  let local = 0;
  for (let s = step / 2; Math.sinh(s) < 1e6 * narrowest * diameter; s += step) {
    const [exponent, weight] = [Math.sinh(s) / diameter, (2 * step * Math.cosh(s)) / Math.sqrt(Math.PI) / diameter];
    if (exponent < narrowest) terms.push({ exponent, weight });
    else local += (weight * Math.PI ** 1.5) / exponent ** 3;
  }
  return { terms, local };
}

/** Beyond this many widths a Gaussian is below rounding. */
const REACH = 6;

/**
 * The convolution of the axis's interpolant with exp(−(exponent·x)²), made self-adjoint. A wide Gaussian takes the axis's
 * own quadrature. A narrow one takes the trapezoidal rule about each node, on values that are interpolated.
 */
export function gaussianMatrix(axis: Axis, exponent: number): DenseMatrix {
  const { size: n, nodes, weights, range } = axis;
  const values = new Float64Array(n * n);
  const gap = nodes.reduce((most, x, i) => Math.max(most, x - (nodes[i - 1] ?? x)), 0);
  const step = Math.min(0.5 / exponent, gap / 2);
  const offsets = new Float64Array(2 * Math.ceil(REACH / exponent / step) + 1).map(
    (_, k, all) => (k - (all.length >> 1)) * step,
  );
  nodes.forEach((x, i) => {
    if (exponent * gap < 0.3) {
      for (let j = 0; j < n; j++) values[i * n + j] = weights[j] * Math.exp(-((exponent * (x - nodes[j])) ** 2));
      return;
    }
    const inside = offsets.filter((offset) => x + offset >= range[0] && x + offset <= range[1]);
    const factors = inside.map((offset) => step * Math.exp(-((exponent * offset) ** 2)));
    forEachEntry(axis.interpolation(inside.map((offset) => x + offset)), (row, j, value) => {
      values[i * n + j] += factors[row] * value;
    });
  });
  const symmetric = values.map((value, k) => {
    const [i, j] = [Math.floor(k / n), k % n];
    return (value + (values[j * n + i] * weights[j]) / weights[i]) / 2;
  });
  return { rows: n, columns: n, values: symmetric };
}
