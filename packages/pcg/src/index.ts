/**
 * Conjugate gradients, MINRES, flexible GMRES and BiCGSTAB for any operator, in the quadrature inner product.
 * @module @sem/pcg
 */

export type { Preconditioner } from "@sem/core";
export { bicgstab, gmres, minres, pcg, prepareBicgstab, prepareGmres, preparePcg } from "./krylov/functions.js";
export type { GmresSetup, KrylovSetup, KrylovSolver } from "./krylov/solver.js";
export type {
  AdaptivePrecision,
  KrylovConvergence,
  KrylovFailure,
  KrylovOptions,
  PrecisionStage,
  SpectrumEstimate,
} from "./krylov/types.js";
export { type Projection, type ProjectionSetup, prepareProjection } from "./projection.js";
export { type Rival, type RivalTarget, rivalPreconditioner, type SeparablePart } from "./rivals.js";
export { type TopEigenvalue, type TopEigenvalueOptions, topEigenvalue } from "./top-eigenvalue.js";
