import { type Skyline, skylineCholesky, skylineOf, solveLower, solveUpper } from "../eigen/skyline.js";
import { normalized } from "./basis.js";
import { AxisOperator, type OperatorAxis } from "./operator.js";

/** The lowest eigenpair of an operator on one axis. */
export interface AxisMode {
  /** The eigenvalue. */
  readonly value: number;
  /** The eigenfunction at the nodes, of unit norm and positive at its peak. */
  readonly vector: Float64Array;
}

/** Each step at least halves the bracket. The usual number is eight. */
const MOST_STEPS = 100;

/**
 * The lowest eigenpair of −κ d²/dx² + V, in time proportional to the size of a banded axis. It is inverse iteration with
 * shifts that rise towards the eigenvalue: a Cholesky factor exists exactly when the shift is below it.
 */
export function lowestAxisMode(axis: OperatorAxis, kinetic: number = 1, potential?: Float64Array): AxisMode {
  const operator = new AxisOperator(axis, kinetic, potential, "potential");
  const unit = operator.boxEnergy;
  const matrix = skylineOf((add) => operator.symmetricTerms((i, j, value) => add(i, j, value / unit)), axis.size);
  const roots = axis.weights.map(Math.sqrt);
  // The ramp gives the start a share of every mode, since a coarse grid can have an odd ground state.
  let vector: Float64Array = roots.map((root, i) => root * (1 + (0.1 * i) / roots.length));
  let nodal = vector;
  let [below, above, shift, quotient] = [-1, Infinity, -1, Infinity];
  for (let step = 0; step < MOST_STEPS; step++) {
    const factor = skylineCholesky(matrix, shift);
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

/** (LLᵀ)⁻¹x, scaled to a peak of 1. */
function inverseStep(factor: Skyline, x: Float64Array): Float64Array {
  const y = x.slice();
  solveLower(factor, y);
  solveUpper(factor, y);
  const peak = y.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return y.map((value) => value / peak);
}
