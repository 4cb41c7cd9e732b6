import type {
  Convergence,
  Expression,
  Field,
  Format,
  Grid,
  HalfFormat,
  Operator,
  Precision,
  Preconditioner,
  SolverOptions,
  Space,
} from "@sem/core";
import type { Coefficients } from "./lanczos.js";

/**
 * Makes conjugate gradients lower their precision as the residual falls (AMP-PCG). The solution, the inner products and
 * the residual that is reported keep the precision of the grid.
 */
export interface AdaptivePrecision<S extends Space = Grid> {
  /** The operator and the preconditioner on the same axes and backend in f32. Without them only storage is lowered. */
  readonly single?: {
    /** It takes over once the residual is in f32. */
    readonly operator: Operator<S>;
    /** It takes over once the search direction has left f64. */
    readonly preconditioner?: Preconditioner;
  };
  /** A positive pointwise P⁻¹, as Jacobi's, in place of a preconditioner. It works in 16 bits too. */
  readonly inverseDiagonal?: Expression;
  /** The relative residual below which the search direction is in f32 (1e-4). 0 is never, and Infinity always. */
  readonly singleBelow?: number;
  /** The same for 16 bits (1e-6). */
  readonly halfBelow?: number;
  /** The 16-bit format (f16). On a backend without it the direction stops at f32. */
  readonly half?: HalfFormat;
  /**
   * How to judge when the residual may go to f32: `delayed` (the default) suits any convergence, `linear` switches
   * sooner but needs a steady rate, and `none` never does.
   */
  readonly indicator?: "delayed" | "linear" | "none";
  /** The iterations that the indicator looks back over (10 for `delayed`, 5 for `linear`). */
  readonly delay?: number;
}

/** The formats that adaptive precision used from one iteration on. */
export interface PrecisionStage {
  /** The first iteration of the stage, counted from 0. */
  readonly iteration: number;
  /** The format of the search direction. */
  readonly direction: Format;
  /** The precision of the updated residual. */
  readonly residual: Precision;
}

/** Options of one solve. */
export interface KrylovOptions extends SolverOptions {
  /** Whether to start from the values in the solution (false: from zero). */
  readonly warmStart?: boolean;
}

/** Why a solve did not converge. `indefinite` is of the operator, and includes a singular one. */
export type KrylovFailure = "indefinite" | "indefinite-preconditioner" | "not-finite" | "stagnation" | "max-iterations";

/** How a solve ended. Its residual is ‖b − Ax‖/‖b‖ in the quadrature norm. */
export interface KrylovConvergence extends Convergence {
  /** The kind of `reason`, for a program to act on. */
  readonly failure?: KrylovFailure;
  /**
   * After one or more iterations of conjugate gradients that met nothing indefinite: estimates, from within, of the
   * least and the greatest eigenvalue of P⁻¹A.
   */
  readonly spectrum?: readonly [number, number];
  /** With adaptive precision: the formats, in order. A last stage in the grid's precision is a restart. */
  readonly stages?: readonly PrecisionStage[];
  /** With adaptive precision: the 16-bit format that was wanted, if the backend cannot store it. */
  readonly lacking?: HalfFormat;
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

/** Where a cycle starts, and what it is to reach. */
export interface Cycle {
  /** The iterations of the solve so far. */
  readonly iteration: number;
  readonly residual: number;
  readonly target: number;
}

/** A Krylov method. Its cycles start from the true residual, which the system holds. */
export interface Recurrence {
  /** The name in progress reports. */
  readonly stage: string;
  /** A work array that is free between cycles. */
  readonly spare: Field;
  /** The coefficients of the latest cycle, if they give a Lanczos matrix. */
  readonly coefficients?: readonly Coefficients[];
  /** Whether the latest cycle used a lower precision, so that the next may do better even if it gained nothing. */
  readonly rough?: boolean;
  /** Whether the solution kept its size once the residual was below this level. Absent if it cannot run away. */
  settledBelow?(level: number): boolean;
  /** Starts a cycle. */
  begin(cycle: Cycle): void;
  /** Takes one iteration, or says why it cannot. */
  step(): Promise<Step | KrylovFailure>;
  /** Ends the cycle, bringing the solution up to date. */
  end(): void | Promise<void>;
}
