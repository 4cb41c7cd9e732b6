import type { Axis } from "@sem/core";
import { normalized } from "./axis-basis.js";
import { AxisOperator } from "./axis-operator.js";

/** The lowest eigenpair of an operator on one axis. */
export interface AxisMode {
  /** The eigenvalue. */
  readonly value: number;
  /** The eigenfunction at the nodes, of unit norm and positive at its peak. */
  readonly vector: Float64Array;
}

/** The lower triangle of a symmetric matrix: each row from its first entry up to the diagonal. */
type Skyline = readonly Float64Array[];

/** Each step at least halves the bracket. The usual number is eight. */
const MOST_STEPS = 100;

/**
 * The lowest eigenpair of −κ d²/dx² + V, in time proportional to the size of a banded axis. It is inverse iteration with
 * shifts that rise towards the eigenvalue: a Cholesky factor exists exactly when the shift is below it.
 */
export function lowestAxisMode(axis: Axis, kinetic: number = 1, potential?: Float64Array): AxisMode {
  const operator = new AxisOperator(axis, kinetic, potential, "potential");
  const unit = operator.boxEnergy;
  const matrix = skyline(operator, unit);
  const roots = axis.weights.map(Math.sqrt);
  // The ramp gives the start a share of every mode, since a coarse grid can have an odd ground state.
  let vector: Float64Array = roots.map((root, i) => root * (1 + (0.1 * i) / roots.length));
  let nodal = vector;
  let [below, above, shift, quotient] = [-1, Infinity, -1, Infinity];
  for (let step = 0; step < MOST_STEPS; step++) {
    const factor = cholesky(matrix, shift);
    if (factor) {
      below = shift;
      vector = inverseStep(factor, inverseStep(factor, vector));
      nodal = vector.map((value, i) => value / roots[i]);
      quotient = operator.quotient(nodal) / unit;
      above = Math.min(above, quotient);
    } else above = shift;
    if (above - below <= (16 * Number.EPSILON * operator.magnitude(nodal)) / unit) break;
    shift = above - (above - below) / (factor ? 64 : 2);
  }
  return { value: operator.floor + quotient * unit, vector: normalized(nodal, axis.weights) };
}

function skyline(operator: AxisOperator, unit: number): Skyline {
  const rows: Float64Array[] = [];
  // The terms of a row come in ascending order, so the first one gives its length.
  operator.symmetricTerms((i, j, value) => {
    if (j > i) return;
    rows[i] ??= new Float64Array(i - j + 1);
    rows[i][rows[i].length - 1 - (i - j)] += value / unit;
  });
  return rows;
}

/** L with LLᵀ = matrix − shift, if that is positive definite. */
function cholesky(matrix: Skyline, shift: number): Skyline | undefined {
  const factor: Float64Array[] = [];
  for (let i = 0; i < matrix.length; i++) {
    const row = matrix[i].slice();
    const last = row.length - 1;
    let pivot = row[last] - shift;
    for (let place = 0; place < last; place++) {
      const other = factor[i - last + place];
      const end = other.length - 1;
      let sum = row[place];
      for (let back = Math.min(place, end); back > 0; back--) sum -= row[place - back] * other[end - back];
      row[place] = sum / other[end];
      pivot -= row[place] * row[place];
    }
    if (!(pivot > 0)) return undefined;
    row[last] = Math.sqrt(pivot);
    factor.push(row);
  }
  return factor;
}

/** (LLᵀ)⁻¹x, scaled to a peak of 1. */
function inverseStep(factor: Skyline, x: Float64Array): Float64Array {
  const y = x.slice();
  for (let i = 0; i < y.length; i++) {
    const row = factor[i];
    const last = row.length - 1;
    for (let place = 0; place < last; place++) y[i] -= row[place] * y[i - last + place];
    y[i] /= row[last];
  }
  let peak = 0;
  for (let i = y.length - 1; i >= 0; i--) {
    const row = factor[i];
    const last = row.length - 1;
    y[i] /= row[last];
    for (let place = 0; place < last; place++) y[i - last + place] -= row[place] * y[i];
    peak = Math.max(peak, Math.abs(y[i]));
  }
  return y.map((value) => value / peak);
}
