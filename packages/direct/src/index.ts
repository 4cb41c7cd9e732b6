/**
 * Inverses, exponentials and other functions of separable operators, by fast diagonalization.
 * @module @sem/direct
 */
export type { BorderedInverse } from "./bordered.js";
export type { DensityTerms } from "./density-terms.js";
export { type OperatorSum, type OperatorTerm, operatorSum } from "./operator-sum.js";
export type { AngularTerm } from "./polar/operator.js";
export {
  type OperatorFunction,
  type Separable,
  type SeparableOptions,
  type ShiftOptions,
  separable,
} from "./separable.js";
export type { Mode } from "./spectrum.js";
export { type SplitOperator, type SplitOptions, splitOperator } from "./split-operator.js";
