/**
 * Poisson-type equations with boundary data, variable coefficients and fractional powers.
 * @module @sem/poisson
 */
export { type BoundaryData, type BoundaryValues, boundaryData, type FaceValues } from "./boundary.js";
export { closedGrid } from "./closure.js";
export { gradient, probe, probeGradient } from "./gradient.js";
export type { PoissonOptions, PoissonSolution, PoissonSolveOptions } from "./options.js";
export { type Poisson, poisson } from "./poisson.js";
