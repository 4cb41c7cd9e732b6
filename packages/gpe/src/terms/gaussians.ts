import {
  type Axis,
  add,
  call,
  type DenseMatrix,
  type Expression,
  forEachEntry,
  type Grid,
  mul,
  type Transform,
} from "@sem/core";
import { symmetricEigen } from "@sem/direct/internal";

/** weight·exp(−(exponent·r)²). */
export interface Gaussian {
  readonly exponent: number;
  readonly weight: number;
}

/** 1/r as Gaussians, up to a distance. */
export interface GaussianSum {
  /** Those that the quadrature of the axes resolves. */
  readonly wide: readonly Gaussian[];
  readonly narrow: readonly Gaussian[];
  /** Those far narrower than the spacing of the nodes act as this times δ. */
  readonly local: number;
}

/** A Gaussian is wide if its exponent times the widest gap between nodes is below this. */
const WIDE = 0.45;

/** The largest distance between neighbouring nodes. */
export function widestGap({ nodes }: Axis): number {
  return nodes.reduce((most, x, i) => Math.max(most, x - (nodes[i - 1] ?? x)), 0);
}

/** 1/r = (2/√π)∫ exp(−t²r²) dt by the trapezoidal rule in s, with t = sinh(s)/diameter. */
export function inverseDistance(axes: readonly Axis[], diameter: number, accuracy: number): GaussianSum {
  const step = Math.PI ** 2 / 2 / Math.log(1 / accuracy);
  const gap = Math.max(...axes.map(widestGap));
  const spacing = Math.min(...axes.map(({ weights }) => weights.reduce((sum, w) => sum + w) / weights.length));
  // Taking the rest for δ errs by the fourth power of its width.
  const narrowest = accuracy ** -0.25 / (4 * spacing);
  const [wide, narrow]: Gaussian[][] = [[], []];
  let local = 0;
  for (let s = step / 2; Math.sinh(s) < 1e6 * narrowest * diameter; s += step) {
    const [exponent, weight] = [Math.sinh(s) / diameter, (2 * step * Math.cosh(s)) / Math.sqrt(Math.PI) / diameter];
    if (exponent < narrowest) (exponent * gap < WIDE ? wide : narrow).push({ exponent, weight });
    else local += (weight * Math.PI ** 1.5) / exponent ** 3;
  }
  return { wide, narrow, local };
}

/** The convolution over y = exponent·x with a wide exp(−y²), or with its derivative of the given order. */
export function wideMatrix({ size, nodes, weights }: Axis, exponent: number, order: number): DenseMatrix {
  return square(size, (i, j) => {
    const y = exponent * (nodes[i] - nodes[j]);
    return exponent * weights[j] * [1, -2 * y, 4 * y * y - 2][order] * Math.exp(-y * y);
  });
}

/**
 * The convolution with all the narrow Gaussians, over `unit` squared. Each is a heat kernel, exp(Δ/4t²), so together they
 * are one function of the Laplacian. The ends of the box are beyond their reach from a cloud that is clear of them.
 */
export function narrowConvolution(grid: Grid, { narrow, local }: GaussianSum, unit: number): Transform {
  const bases = grid.axes.map((axis) => {
    const { size, weights } = axis;
    const roots = weights.map(Math.sqrt);
    const laplacian = square(size, () => 0);
    forEachEntry(axis.stiffness(), (i, j, value) => {
      laplacian.values[i * size + j] += (value * unit * unit) / roots[i] / roots[j];
    });
    const { values, vectors } = symmetricEigen(laplacian);
    const relative = roots.map((root) => root / roots[size >> 1]);
    const forward = square(size, (mode, j) => vectors[mode * size + j] * relative[j]);
    return { values, forward, backward: square(size, (j, mode) => vectors[mode * size + j] / relative[j]) };
  });
  const factor = (lambda: Expression): Expression =>
    add(
      local / unit ** 2,
      ...narrow.map(({ exponent, weight }) => {
        const t = exponent * unit;
        return mul((weight * unit * Math.PI ** 1.5) / t ** 3, call("exp", mul(-1 / (4 * t * t), lambda)));
      }),
    );
  return grid.backend.transform(grid, {
    forward: bases.map(({ forward }) => forward),
    multiplier: { spectrum: bases.map(({ values }) => values), factor },
    backward: bases.map(({ backward }) => backward),
  });
}

function square(size: number, entry: (row: number, column: number) => number): DenseMatrix {
  const values = new Float64Array(size * size).map((_, k) => entry(Math.floor(k / size), k % size));
  return { rows: size, columns: size, values };
}
