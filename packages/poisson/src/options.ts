import type { Convergence, Expression, Field, Grid, NodalValues, Owned, Seconds, SolverOptions } from "@sem/core";
import type { Separable } from "@sem/direct";
import { parseFormula } from "@sem/formula";
import type { BoundaryValues } from "./boundary.js";

/** The terms of αu − Σₖ κₖ ∂ₖ(a ∂ₖu), or of αu + (−Σₖ κₖ ∂ₖ²)ˢ u. The kinds of the ends are those of the axes. */
export interface PoissonOptions {
  /** α, real: a number, or else a formula, a function or values at the unknowns, which take an iteration (0). */
  readonly alpha?: string | NodalValues;
  /** κ: one positive number, or one for each axis (1). */
  readonly kinetic?: number | readonly number[];
  /** a, positive: a formula or a function of the coordinates. It takes an iteration. Put its jumps on edges of cells (1). */
  readonly coefficient?: string | Expression | ((...coordinates: number[]) => number);
  /** s, above 0. The power is the spectral one: each eigenvalue λ becomes λˢ (1). */
  readonly fractional?: number;
  /** An operator on the grid to stand in place of −Σₖ κₖ ∂ₖ², such as one with a separable potential. It stays the caller's. */
  readonly separable?: Separable;
  /** Names for the formulas, those of sources and boundary data included. */
  readonly constants?: Readonly<Record<string, Expression>>;
}

/** Options of one solve. */
export interface PoissonSolveOptions extends SolverOptions {
  /** The data on the faces (0). */
  readonly boundary?: BoundaryValues;
  /**
   * `direct` needs a constant α and no coefficient, and `pcg` a positive definite operator. By default it is the first of
   * the three that applies. A method that is named is never replaced.
   */
  readonly method?: "direct" | "pcg" | "minres";
  /** Whether the solution is given on the closed grid (true). If not, it has the unknowns alone, and no boundary values. */
  readonly closed?: boolean;
  /** A field of the grid of unknowns for an iteration to start from (0). */
  readonly initial?: Field;
}

/** A solution, and how it was reached. Disposing of it frees the solution. */
export interface PoissonSolution extends Convergence, Owned, Disposable {
  /** u, complex if the source or the data are. If the solve did not converge, the last iterate. */
  readonly solution: Field;
  /** The grid of `solution`. */
  readonly grid: Grid;
  /** What the user should be told although the solve may have converged. */
  readonly warnings: readonly string[];
  /** After conjugate gradients: estimates, from within, of the least and the greatest preconditioned eigenvalue. */
  readonly spectrum?: readonly [number, number];
  /** Where the time went. Boundary data count as set-up where they share the pass that samples the source. */
  readonly seconds: Seconds;
}

/** Values as they are, but a formula parsed. */
export function parsed<T>(
  { names }: Grid,
  given: string | T,
  key: string,
  constants: PoissonOptions["constants"],
): Expression | T {
  return typeof given === "string" ? parseFormula(given, { coordinates: names, constants, key }) : given;
}
