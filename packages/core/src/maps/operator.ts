import type { Field } from "../backend/field.js";
import type { Expression } from "../expression/tree.js";
import type { Grid } from "../space/grid.js";
import type { Space } from "../space/space.js";

/** A linear map on the fields of a grid or another space, self-adjoint in its quadrature inner product. */
export interface Operator<S extends Space = Grid> {
  /** The space whose fields it acts on. */
  readonly grid: S;
  /** Whether it takes real fields to complex ones. If so, it is given complex fields only. */
  readonly complex?: boolean;
  /** An upper bound on the magnitudes of its eigenvalues. A coupling needs one for time steps. */
  readonly normBound?: number;
  /** Enqueues output ← A·input before it returns. The two are different fields, both real or both complex. */
  apply(input: Field, output: Field): void;
}

/** Any linear map between the fields of two spaces: a gradient, a transfer, or an operator that is not self-adjoint. */
export interface LinearMap<From extends Space = Space, To extends Space = From> {
  /** The space of its inputs. */
  readonly from: From;
  /** The space of its outputs. */
  readonly to: To;
  /** Whether it takes real fields to complex ones. If so, it is given complex fields only. */
  readonly complex?: boolean;
  /** Enqueues output ← A·input before it returns. The two are different fields, both real or both complex. */
  apply(input: Field, output: Field): void;
}

/**
 * An approximation P of the operator A that is easy to invert. For every solver but GMRES and BiCGSTAB it must be
 * self-adjoint and positive definite.
 */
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
