import { type Axis, forEachEntry, type Matrix, sparseMatrix } from "@sem/core";

/** κM⁻¹S of an axis as backward·forward, with room between the two factors for a coefficient at `positions`. */
export interface WeakForm {
  readonly positions: Float64Array;
  /** From the unknowns to u′ at the positions. An axis with ends has two more rows, for the Robin term at each. */
  readonly forward: Matrix;
  readonly backward: Matrix;
  /** For each end: what data of 1 put at the positions, for `backward` to take to the source. */
  readonly loads: readonly Float64Array[];
}

/** A difference below this share of its terms is rounding. */
const ROUNDING = 1e-10;

/** `first` is the index of the first unknown on the closed axis, and `nudge` takes a position just inside an end. */
export function weakForm(axis: Axis, first: number, kappa: number, nudge: number): WeakForm {
  const closure = axis.closed?.();
  const cells = (closure?.axis ?? axis).cellwise?.();
  if (!cells) return spectralForm(axis, kappa);
  const { size, range } = axis;
  const count = cells.positions.length;
  const positions = new Float64Array(count + (closure ? 2 : 0));
  positions.set(cells.positions);
  if (closure) positions.set([range[0] + nudge, range[1] - nudge], count);
  const slopes = cells.slopes(cells.positions);
  const loads = [0, 1].map(() => new Float64Array(positions.length));
  /** The ends that are unknowns. */
  const free = (closure ? [0, 1] : []).filter((side) => (side === 0 ? first === 0 : first + size === slopes.columns));
  for (const side of free) loads[side][count + side] = 1;
  const entries = (visit: (row: number, unknown: number, slope: number) => void): void =>
    forEachEntry(slopes, (row, node, slope) => {
      if (node >= first && node < first + size) visit(row, node - first, slope);
      else loads[Number(node >= first)][row] = -slope;
    });
  const forward = sparseMatrix(positions.length, size, (put) => {
    entries(put);
    for (const side of free) put(count + side, side * (size - 1), cells.robin[side]);
  });
  const backward = sparseMatrix(size, positions.length, (put) => {
    const weighted = (i: number, row: number, value: number): void => put(i, row, (kappa * value) / axis.weights[i]);
    entries((row, i, slope) => weighted(i, row, slope * cells.weights[row]));
    for (const side of free) weighted(side * (size - 1), count + side, closure?.flux[side] ?? 0);
  });
  return { positions, forward, backward, loads };
}

/** The derivative at the nodes, and one more row for the highest mode, whose energy that misses: S − DᵀMD has rank 1. */
function spectralForm(axis: Axis, kappa: number): WeakForm {
  const { size: n, nodes, weights } = axis;
  const forward = { rows: n + 1, columns: n, values: new Float64Array((n + 1) * n) };
  const backward = { rows: n, columns: n + 1, values: new Float64Array((n + 1) * n) };
  forEachEntry(axis.derivative(), (q, i, slope) => {
    forward.values[q * n + i] = slope;
    backward.values[i * (n + 1) + q] = (kappa * slope * weights[q]) / weights[i];
  });
  const middle = n >> 1;
  const missed = new Float64Array(n);
  forEachEntry(axis.stiffness(), (i, j, value) => {
    if (i === middle) missed[j] = value;
  });
  const whole = missed[middle];
  forEachEntry(axis.derivative(), (q, j, slope) => {
    missed[j] -= forward.values[q * n + middle] * weights[q] * slope;
  });
  for (let i = 0; i < n && missed[middle] > ROUNDING * whole; i++) {
    forward.values[n * n + i] = missed[i] / missed[middle];
    backward.values[i * (n + 1) + n] = (kappa * missed[i]) / weights[i];
  }
  return { positions: Float64Array.of(...nodes, nodes[middle]), forward, backward, loads: [] };
}
