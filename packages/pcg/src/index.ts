/**
 * Preconditioned conjugate gradients and MINRES for any operator, in the quadrature inner product.
 * @module @sem/pcg
 */
export { type Projection, type ProjectionSetup, prepareProjection } from "./projection.js";
export { type Rival, rivalPreconditioner } from "./rivals.js";
export { type KrylovSetup, type KrylovSolver, minres, pcg, preparePcg } from "./solver.js";
export type {
  AdaptivePrecision,
  KrylovConvergence,
  KrylovFailure,
  KrylovOptions,
  PrecisionStage,
  Preconditioner,
  SpectrumEstimate,
} from "./types.js";
