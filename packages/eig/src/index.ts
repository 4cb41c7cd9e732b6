/**
 * The lowest eigenpairs of Schrödinger operators.
 * @module @sem/eig
 */
export {
  type EigenArraysOptions,
  type EigenOptions,
  type Eigenstates,
  lowestStates,
  lowestStatesArrays,
} from "./lowest-states.js";
