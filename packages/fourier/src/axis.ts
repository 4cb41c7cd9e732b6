import { type Axis, type DenseMatrix, InputError, type Matrix, requireInteger, requireOptions } from "@sem/core";
import { verifiedAxis } from "@sem/core/internal";

/** The period and the size of a Fourier axis. */
export interface FourierOptions {
  /** The two ends of one period. The first is a node. */
  readonly range: readonly [number, number];
  /** The number of equally spaced nodes, from 1 to 10,000. Any number is as fast as a power of two. */
  readonly points: number;
}

/** The matrices are dense: each takes 800 MB at this size. */
const MOST_POINTS = 10_000;

/** Checks the options as {@link fourier} does, and gives the number of unknowns without building the axis. */
export function fourierSize(options: FourierOptions): number {
  requireOptions(options, ["range", "points"]);
  const { range, points } = options;
  if (range?.length !== 2 || !range.every(Number.isFinite) || !(range[0] < range[1])) {
    throw new InputError("range", "is not an interval; give two finite ends, the lower first, such as [-8, 8].");
  }
  requireInteger("points", points, 1, MOST_POINTS);
  return points;
}

/** Trigonometric polynomials on one period. With an even number of points, the highest wave is a cosine alone. */
export function fourier(options: FourierOptions): Axis {
  const n = fourierSize(options);
  const [left, right] = options.range;
  const length = right - left;
  const nodes = new Float64Array(n).map((_, j) => (j === 0 ? left : (left * (n - j) + right * j) / n));
  const built: { stiffness?: Matrix; derivative?: Matrix } = {};
  const wave = (2 * Math.PI) / length;
  /** Σ over the wave numbers m of term(m, angle)/n, for each distance between two nodes. */
  const circulant = (parity: number, term: (m: number, angle: number) => number): DenseMatrix => {
    const row = new Float64Array(n);
    for (let d = 0; 2 * d <= n; d++) {
      for (let m = 1; 2 * m <= n; m++)
        row[d] += ((2 * m === n ? 1 : 2) * term(m, (2 * Math.PI * ((m * d) % n)) / n)) / n;
      row[(n - d) % n] = (2 * d) % n === 0 && parity < 0 ? 0 : parity * row[d];
    }
    return dense(n, n, (i, j) => row[(i - j + n) % n]);
  };
  return verifiedAxis({
    size: n,
    range: [left, right],
    nodes,
    weights: new Float64Array(n).fill(length / n),
    stiffness: () => (built.stiffness ??= circulant(1, (m, angle) => (length / n) * (wave * m) ** 2 * Math.cos(angle))),
    derivative: () => (built.derivative ??= circulant(-1, (m, angle) => -wave * m * Math.sin(angle))),
    interpolation(points) {
      const fault = Array.from(points).find((x) => !Number.isFinite(x));
      if (fault !== undefined) throw new InputError("points", `has ${fault}; use finite numbers.`);
      return dense(points.length, n, (i, j) => cardinal(n, (points[i] - nodes[j]) / length));
    },
    finestModes: () => finestModes(n, length),
  });
}

function dense(rows: number, columns: number, entry: (row: number, column: number) => number): DenseMatrix {
  return {
    rows,
    columns,
    values: new Float64Array(rows * columns).map((_, k) => entry(Math.floor(k / columns), k % columns)),
  };
}

/** The interpolant of a 1 at one node, this many periods away from it. */
function cardinal(n: number, periods: number): number {
  const half = Math.PI * (periods - Math.round(periods));
  return half === 0 ? 1 : Math.sin(n * half) / (n * (n % 2 === 0 ? Math.tan(half) : Math.sin(half)));
}

/** The cosines and sines of the highest sixteenth of the wave numbers, and of the sixteenth below. */
function finestModes(n: number, length: number): ReturnType<Required<Axis>["finestModes"]> {
  const count = Math.max(Math.round(n / 32), 2);
  const band = (highest: number): Matrix =>
    dense(2 * count, n, (row, j) => {
      const m = highest - (row >> 1);
      const size = Math.sqrt((2 * m === n ? 1 : 2) * length) / n;
      return m < 1 ? 0 : size * (row % 2 ? Math.sin : Math.cos)((2 * Math.PI * m * j) / n);
    });
  return { finest: band(n >> 1), below: band((n >> 1) - count), cells: 1 };
}
