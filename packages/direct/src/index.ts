/**
 * Inverses, exponentials and other functions of separable operators, by fast diagonalization.
 * @module @sem/direct
 */

export { type GeneralizedEigen, generalizedEigen } from "./eigen/generalized.js";
export type { BorderedInverse } from "./functions/bordered.js";
export { type LineSolver, type LineSolverOptions, lineSolver } from "./functions/line-solver.js";
export type { ShiftOptions } from "./functions/shift.js";
export type { Mode } from "./functions/spectrum.js";
export type { DensityTerms } from "./operators/density-terms.js";
export { type OperatorSum, type OperatorTerm, operatorSum } from "./operators/operator-sum.js";
export {
  type OperatorFunction,
  type Separable,
  type SeparableOptions,
  separable,
} from "./operators/separable.js";
export { type SplitOperator, type SplitOptions, splitOperator } from "./operators/split-operator.js";
export type { AngularTerm } from "./polar/operator.js";
