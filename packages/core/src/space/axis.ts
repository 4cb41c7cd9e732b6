import type { Matrix } from "../base/matrix.js";

/**
 * A discretization of one coordinate. Its unknowns are values at nodes and its mass matrix is diagonal, so that
 * −d²/dx² becomes M⁻¹S with M = diag(weights). On a radial axis every integral has the measure of the plane.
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
  /** The a of −(a u′)′, if it is not 1. */
  readonly coefficient?: {
    /** At the nodes. At a jump it is the mean of both sides, by their weights. */
    readonly values: Float64Array;
    /** Its harmonic mean, which sets the scale of the low energies. */
    readonly typical: number;
  };
  /** Present if it is the radius r of polar or cylindrical coordinates. It has no node at r = 0. */
  readonly radial?: {
    /** The measure is this times r dr: 2π, or 1 with an `angle`. */
    readonly measure: number;
    /** The m of fields u(r)·exp(imθ), whose term a·m²/r² is part of the stiffness. It is 0 with an `angle`. */
    readonly winding: number;
    /** The name of the axis that is θ. Operators multiply its term by a/r². */
    readonly angle?: string;
  };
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
  /** On an axis of cells: u′ as each cell has it. Apart from a winding number, uᵀSu is Σ weights·u′² and the Robin terms. */
  cellwise?(): {
    /** Quadrature points, all inside the cells. */
    readonly positions: Float64Array;
    /** Their weights, times the coefficient and the measure. */
    readonly weights: Float64Array;
    /** The factor of u in the condition at each end; 0 unless it is a Robin end. */
    readonly robin: readonly [number, number];
    /** For each node, the share of its weight that comes from its left: ½ inside a cell. */
    readonly leftShares: Float64Array;
    /** The matrix that takes nodal values to u′ at `points`. An edge belongs to the cell on its right. */
    slopes(points: ArrayLike<number>): Matrix;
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
