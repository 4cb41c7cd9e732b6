/**
 * Preconditioned conjugate gradients and MINRES for any operator, in the quadrature inner product.
 * @module @sem/pcg
 */
export { type Rival, rivalPreconditioner } from "./rivals.js";
export { type KrylovSetup, type KrylovSolver, minres, pcg, preparePcg } from "./solver.js";
export type { Failure, KrylovConvergence, KrylovOptions, Preconditioner, SpectrumEstimate } from "./types.js";
