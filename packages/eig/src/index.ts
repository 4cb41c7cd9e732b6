/**
 * The lowest eigenpairs of Schrödinger operators, and of any other self-adjoint one.
 * @module @sem/eig
 */
export type { InverseOptions } from "./inverse-iteration.js";
export { type Eigenstates, lowestStates } from "./lowest-states.js";
export type { EigenMethod, EigenOptions, Subspace } from "./options.js";
export type { EigenStep } from "./residual.js";
