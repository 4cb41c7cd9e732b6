import type { Field } from "./backend/field.js";
import type { Grid } from "./grid.js";

/** A linear map on the fields of a grid, self-adjoint in the grid's quadrature inner product. */
export interface Operator {
  /** The grid whose fields it acts on. */
  readonly grid: Grid;
  /** Whether it takes real fields to complex ones. If so, it is given complex fields only. */
  readonly complex?: boolean;
  /** An upper bound on the magnitudes of its eigenvalues. A coupling needs one for time steps. */
  readonly normBound?: number;
  /** Enqueues output ← A·input. The two are different fields, both real or both complex. */
  apply(input: Field, output: Field): void;
}
