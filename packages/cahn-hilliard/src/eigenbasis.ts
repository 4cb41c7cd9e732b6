import {
  type Axis,
  type AxisVector,
  add,
  along,
  type DenseMatrix,
  type Expression,
  forEachEntry,
  type Grid,
  grid as gridOf,
  MemoryError,
  type Scope,
  type Transform,
} from "@sem/core";
import { separable } from "@sem/direct";

/** Diagonalizing takes time n³, which beyond this runs to hours. */
const LONGEST_AXIS = 10_000;

/** The eigenfunctions of −Δ, each with the mean square 1. */
export interface Eigenbasis {
  /** Nodal values to coefficients. */
  readonly forward: Transform;
  /** Coefficients to nodal values. */
  readonly backward: Transform;
  /** The eigenvalue at each coefficient. That of a constant is exactly 0. */
  readonly eigenvalue: Expression;
  /** Differs between two bases whose coefficients must not be mixed, as rounding on another machine may make them. */
  readonly fingerprint: number;
}

interface AxisModes {
  readonly values: Float64Array;
  readonly forward: DenseMatrix;
  readonly backward: DenseMatrix;
}

/** Diagonalizes each axis. The transforms are given to the scope. */
export async function eigenbasis(grid: Grid, scope: Scope): Promise<Eigenbasis> {
  const found: AxisModes[] = [];
  for (const [k, axis] of grid.axes.entries()) found.push(found[grid.axes.indexOf(axis)] ?? (await axisModes(grid, k)));
  const [forward, backward] = (["forward", "backward"] as const).map((way) =>
    scope.own(grid.backend.transform(grid, { forward: found.map((modes) => modes[way]) })),
  );
  let fingerprint = 0;
  for (const { backward } of found) {
    for (const word of new Int32Array(backward.values.buffer))
      fingerprint = (Math.imul(fingerprint, 1000003) + word) | 0;
  }
  return { forward, backward, eigenvalue: add(...found.map(({ values }, k) => along(k, values))), fingerprint };
}

/** Whether constants have no energy on an axis, as between Neumann or periodic ends. */
export function keepsConstants(axis: Axis): boolean {
  const [sums, sizes] = [0, 1].map(() => new Float64Array(axis.size));
  forEachEntry(axis.stiffness(), (row, _, value) => {
    sums[row] += value;
    sizes[row] += Math.abs(value);
  });
  return sums.every((sum, row) => Math.abs(sum) <= 1e-12 * sizes[row]);
}

async function axisModes({ backend, precision, names, axes }: Grid, k: number): Promise<AxisModes> {
  const axis = axes[k];
  const { size: n, weights } = axis;
  if (n > LONGEST_AXIS) {
    throw new MemoryError(`The axis ${names[k]} has ${n} points, too many to diagonalize; keep to ${LONGEST_AXIS}.`);
  }
  // A dense axis is diagonalized whole. A long banded one would give its modes one by one.
  const stiffness = { rows: n, columns: n, values: new Float64Array(n * n) };
  forEachEntry(axis.stiffness(), (row, column, value) => {
    stiffness.values[row * n + column] += value;
  });
  const line = await separable(gridOf(backend, { [names[k]]: { ...axis, stiffness: () => stiffness } }, { precision }));
  const length = weights.reduce((sum, weight) => sum + weight);
  const modes = line.modes(n).map(({ value, state }) => ({
    value,
    vector: (state as AxisVector).values.map((entry) => entry * Math.sqrt(length)),
  }));
  line.dispose();
  if (keepsConstants(axis)) modes[0] = { value: 0, vector: new Float64Array(n).fill(1) };

  // Backends halve the work if the even modes come before the odd ones, and the symmetry is exact.
  const has = (vector: Float64Array, image: (node: number) => number, sign: number): boolean =>
    vector.every((entry, i) => entry === sign * vector[image(i)]);
  const mirror = [0, 1]
    .map((fixed) => (node: number) => (node < fixed ? node : n - 1 + fixed - node))
    .find((image) => modes.every(({ vector }) => has(vector, image, 1) || has(vector, image, -1)));
  const sorted = mirror ? [1, -1].flatMap((sign) => modes.filter(({ vector }) => has(vector, mirror, sign))) : modes;
  const shares = weights.map((weight, i) => (weight + weights[mirror?.(i) ?? i]) / 2 / length);
  const [forward, backward] = [0, 1].map(() => ({ rows: n, columns: n, values: new Float64Array(n * n) }));
  for (const [mode, { vector }] of sorted.entries()) {
    for (let i = 0; i < n; i++) {
      forward.values[mode * n + i] = vector[i] * shares[i];
      backward.values[i * n + mode] = vector[i];
    }
  }
  return { values: Float64Array.from(sorted, ({ value }) => value), forward, backward };
}
