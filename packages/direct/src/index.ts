/**
 * Inverses, exponentials and other functions of separable operators, by fast diagonalization.
 * @module @sem/direct
 */
export type { BorderedInverse } from "./bordered.js";
export { checkDensityTerms, type DensityTerms, localPotential, meanNonlinearity } from "./density-terms.js";
export type { Eigensystem } from "./eigen/jacobi.js";
export { symmetricEigen } from "./eigen/symmetric.js";
export { type AxisMode, lowestAxisMode } from "./lowest-mode.js";
export { singleOperator } from "./mixed.js";
export { annihilatesConstants, centre, type Inflow, removeMean } from "./null-space.js";
export { type OperatorSum, type OperatorTerm, operatorSum } from "./operator-sum.js";
export type { AngularTerm } from "./polar/operator.js";
export { boxEnergy } from "./scales.js";
export {
  type OperatorFunction,
  type Separable,
  type SeparableOptions,
  type ShiftOptions,
  separable,
} from "./separable.js";
export type { Mode } from "./spectrum.js";
export { type SplitOperator, type SplitOptions, splitOperator } from "./split-operator.js";
