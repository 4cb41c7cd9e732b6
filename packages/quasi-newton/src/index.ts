/**
 * Nonlinear elliptic equations, systems and eigenproblems, by the quasi-Newton iteration of Hao, Lee and Zhang.
 * @module @sem/quasi-newton
 */
export type { Nonlinearity } from "./nonlinearity.js";
export type { ShiftRule } from "./shift.js";
export { nonlinearEigenstate, type QuasiNewtonConvergence, type QuasiNewtonOptions, solveNonlinear } from "./solve.js";
