import type { Convergence, Expression, Field, SolverOptions } from "@sem/core";
import type { Coefficients } from "./lanczos.js";

/** An approximation P of the operator A that is easy to invert. It must be self-adjoint and positive definite. */
export interface Preconditioner {
  /**
   * Enqueues output ← P⁻¹·input and leaves the input as it is. It may be asynchronous, and for conjugate gradients
   * slightly nonlinear, as when it rounds to a lower precision.
   */
  solve(input: Field, output: Field): void | Promise<void>;
  /**
   * The real pointwise factor R, if A = P + R. Then A·P⁻¹r = r + R·P⁻¹r, and an iteration needs no product with A.
   * Whatever error `solve` makes shows in the true residual, and is removed by restarts.
   */
  readonly remainder?: Expression;
  /** A constant by which `solve` multiplies P⁻¹, to stay in range (1). It is taken out of the estimated spectrum. */
  readonly scale?: number;
}

/** Options of one solve. */
export interface KrylovOptions extends SolverOptions {
  /** Whether to start from the values in the solution (false: from zero). */
  readonly warmStart?: boolean;
}

/** Why a solve did not converge. `indefinite` is of the operator, and includes a singular one. */
export type Failure = "indefinite" | "indefinite-preconditioner" | "not-finite" | "stagnation" | "max-iterations";

/** How a solve ended. Its residual is ‖b − Ax‖/‖b‖ in the quadrature norm. */
export interface KrylovConvergence extends Convergence {
  /** The kind of `reason`, for a program to act on. */
  readonly failure?: Failure;
  /**
   * After one or more iterations of conjugate gradients that met nothing indefinite: estimates, from within, of the
   * least and the greatest eigenvalue of P⁻¹A.
   */
  readonly spectrum?: readonly [number, number];
}

/** What the coefficients of conjugate gradients tell of the eigenvalues of P⁻¹A. */
export interface SpectrumEstimate {
  /** The eigenvalues of the Lanczos matrix, ascending. The outer ones converge first, and rounding may repeat those. */
  readonly ritzValues: Float64Array;
  /** The greatest over the least: an estimate from below of the condition number. */
  readonly condition: number;
}

/** The outcome of one iteration. */
export interface Step {
  /** The relative residual by the recurrence. */
  readonly residual: number;
  /** Whether further steps would not change the solution. */
  readonly exhausted: boolean;
}

/** A Krylov method. Its cycles start from the true residual, which the system holds. */
export interface Recurrence {
  /** The name in progress reports. */
  readonly stage: string;
  /** A work array that is free between cycles. */
  readonly spare: Field;
  /** The coefficients of the latest cycle, if they give a Lanczos matrix. */
  readonly coefficients?: readonly Coefficients[];
  /** Starts a cycle. */
  begin(): void;
  /** Takes one iteration, or says why it cannot. */
  step(): Promise<Step | Failure>;
  /** Ends the cycle, bringing the solution up to date. */
  end(): void;
}
