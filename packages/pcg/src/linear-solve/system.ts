/** What the driver needs to know of a linear system, and what it gives back. */
import type { Convergence, Expression, Field, Operator, Preconditioner, Scope, Space } from "@sem/core";
import type { AdaptivePrecision, PrecisionStage } from "../krylov/types.js";

/** Norms of the residual r = f − A·u. */
export interface ResidualNorms {
  /** ‖r‖. */
  readonly plain: number;
  /** ‖r/D‖, where D is the sum of the magnitudes in each row of A. Rounding leaves a few epsilons of ‖u‖. */
  byRow(): Promise<number>;
}

/** What is kept of a source that a direct solve overwrites. */
export interface KeptSource {
  readonly norm: number;
  /** The share of the nodes at which the residual is computed. */
  readonly share: number;
  /** It may use the kept source up. */
  residual(solution: Field): Promise<ResidualNorms>;
}

/** A solve in place. */
export interface DirectMethod {
  /** The space of the source and the solution. */
  readonly space: Space;
  /** What it keeps is given to the scope. */
  keep(source: Field, scope: Scope): Promise<KeptSource>;
  invert(field: Field): void;
}

/** A Krylov iteration. What its preconditioners hold is given to the scope. */
export interface KrylovIteration {
  readonly operator: Operator<Space>;
  /** For conjugate gradients. There is none if the operator is plainly indefinite. */
  definite(): Promise<{ preconditioner: Preconditioner; adaptive?: AdaptivePrecision<Space> } | undefined>;
  /** For MINRES. */
  indefinite(scope: Scope): Promise<Preconditioner>;
}

/** Mixed precision: residuals with the operator, and corrections by a method on a space in f32. */
export interface Refinement {
  readonly operator: Operator<Space>;
  /** At each node, the sum of the magnitudes in its row. */
  readonly rowMagnitude: Expression;
  readonly correction: { readonly space: Space; invert(source: Field, solution: Field): void } | KrylovIteration;
  /** The solves so far. */
  solves(): number;
}

/** A·u = f, with the way to solve it. */
export interface LinearSystem {
  readonly method:
    | ({ readonly kind: "direct" } & DirectMethod)
    | ({ readonly kind: "krylov" } & KrylovIteration)
    | ({ readonly kind: "refinement" } & Refinement);
  /** The size of the low eigenvalues. */
  readonly scale: number;
  /** If an eigenvalue may be near 0: how the user can move it, as in "Change alpha". */
  readonly resonanceMend?: string;
  /** If A is singular: removes what an iteration has let in of its null space. */
  readonly project?: (solution: Field) => Promise<void>;
}

/** How a solve ended. */
export interface Outcome extends Convergence {
  /** The share of the nodes at which the residual was computed. */
  readonly checked: number;
  /** What the user should be told. */
  readonly warnings: readonly string[];
  /** The ends of the preconditioned spectrum, if conjugate gradients found them. */
  readonly spectrum?: readonly [number, number];
  /** The formats that adaptive precision went through. */
  readonly stages?: readonly PrecisionStage[];
}
