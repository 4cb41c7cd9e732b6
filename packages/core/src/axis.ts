import type { Matrix } from "./matrix.js";

/**
 * A discretization of one coordinate. Its unknowns are values at nodes and its mass matrix is diagonal, so that
 * −d²/dx² becomes M⁻¹S with M = diag(weights).
 */
export interface Axis {
  /** The number of unknowns. */
  readonly size: number;
  /** The ends of the domain; infinite on the whole line. */
  readonly range: readonly [number, number];
  /** The positions of the unknowns, ascending. */
  readonly nodes: Float64Array;
  /** Quadrature weights, all positive: ∫ u dx ≈ Σ weights·u. */
  readonly weights: Float64Array;
  /** Whether it numbers things, such as components, and is no direction of space. */
  readonly discrete?: boolean;
  /** The symmetric matrix S with uᵀSu ≈ ∫ a|u′|² dx plus the terms of Robin ends, where a is the axis's coefficient. */
  stiffness(): Matrix;
  /** The square matrix that takes the nodal values of u to those of u′. */
  derivative(): Matrix;
  /** The matrix that takes nodal values to values at `points`. */
  interpolation(points: ArrayLike<number>): Matrix;
  /** The same cells, coefficient, measure and Robin terms, with the Dirichlet ends left free. Absent without ends. */
  closed?(): {
    /** It has a node at each end, except at the radius 0, which is no boundary. */
    readonly axis: Axis;
    /** The index there of this axis's first unknown. */
    readonly first: number;
    /** The factor of ∂u/∂n in the weak form at each end: the coefficient times the measure. */
    readonly flux: readonly [number, number];
  };
  /** The last modes of an orthonormal basis. How fast a function's coefficients fall tells how well it is resolved. */
  finestModes?(): {
    /** Takes nodal values to their coefficients in the finest modes. */
    readonly finest: Matrix;
    /** The same for as many modes just below those. */
    readonly below: Matrix;
    /** The rows form this many equal groups, each of which can be judged alone. */
    readonly cells: number;
  };
}
