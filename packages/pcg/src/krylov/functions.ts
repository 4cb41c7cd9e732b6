/** Each method as a function for one solve, and prepared for many. */
import { type Field, type LinearMap, type Operator, requireOptions, type Space } from "@sem/core";
import type { METHODS } from "./methods.js";
import { type GmresSetup, type KrylovSetup, KrylovSolver, SOLVE_OPTIONS } from "./solver.js";
import type { KrylovConvergence, KrylovOptions } from "./types.js";

/** Prepares conjugate gradients for many solves with one operator. */
export function preparePcg<S extends Space>(operator: Operator<S>, setup: KrylovSetup<Space> = {}): KrylovSolver {
  requireOptions(setup, ["preconditioner", "complex", "adaptive"]);
  return new KrylovSolver("pcg", operator, setup);
}

/** Prepares flexible GMRES for many solves with one map. */
export function prepareGmres(operator: LinearMap | Operator<Space>, setup: GmresSetup = {}): KrylovSolver {
  requireOptions(setup, ["preconditioner", "complex", "restart"]);
  return new KrylovSolver("gmres", operator, setup);
}

/** Prepares BiCGSTAB for many solves with one map. */
export function prepareBicgstab(
  operator: LinearMap | Operator<Space>,
  setup: Pick<KrylovSetup, "preconditioner" | "complex"> = {},
): KrylovSolver {
  requireOptions(setup, ["preconditioner", "complex"]);
  return new KrylovSolver("bicgstab", operator, setup);
}

/** Solves A·solution = rightHandSide by preconditioned conjugate gradients, for a positive definite A. */
export async function pcg<S extends Space>(
  operator: Operator<S>,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<KrylovSetup<Space>, "preconditioner" | "adaptive"> = {},
): Promise<KrylovConvergence> {
  requireOptions(options, ["preconditioner", "adaptive", ...SOLVE_OPTIONS]);
  return solveOnce("pcg", operator, rightHandSide, solution, options);
}

/** Solves A·solution = rightHandSide by MINRES, for an A of either sign. The preconditioner must be linear. */
export async function minres<S extends Space>(
  operator: Operator<S>,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<KrylovSetup, "preconditioner"> = {},
): Promise<KrylovConvergence> {
  requireOptions(options, ["preconditioner", ...SOLVE_OPTIONS]);
  return solveOnce("minres", operator, rightHandSide, solution, options);
}

/**
 * Solves A·solution = rightHandSide by restarted flexible GMRES, for any A. The preconditioner need not be self-adjoint,
 * and may change from call to call, as an inner iteration does.
 */
export async function gmres(
  operator: LinearMap | Operator<Space>,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<GmresSetup, "preconditioner" | "restart"> = {},
): Promise<KrylovConvergence> {
  requireOptions(options, ["preconditioner", "restart", ...SOLVE_OPTIONS]);
  return solveOnce("gmres", operator, rightHandSide, solution, options);
}

/** Solves A·solution = rightHandSide by BiCGSTAB, for any A, in few arrays. The preconditioner must be linear. */
export async function bicgstab(
  operator: LinearMap | Operator<Space>,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<KrylovSetup, "preconditioner"> = {},
): Promise<KrylovConvergence> {
  requireOptions(options, ["preconditioner", ...SOLVE_OPTIONS]);
  return solveOnce("bicgstab", operator, rightHandSide, solution, options);
}

async function solveOnce(
  method: keyof typeof METHODS,
  operator: LinearMap | Operator<Space>,
  rightHandSide: Field,
  solution: Field,
  { preconditioner, adaptive, restart, ...options }: KrylovOptions & KrylovSetup<Space> & GmresSetup,
): Promise<KrylovConvergence> {
  const solver = new KrylovSolver(method, operator, { preconditioner, adaptive, restart, complex: solution?.complex });
  try {
    return await solver.solve(rightHandSide, solution, options);
  } finally {
    solver.dispose();
  }
}
