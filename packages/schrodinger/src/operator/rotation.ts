import {
  type Axis,
  add,
  along,
  call,
  type Field,
  forEachEntry,
  type Grid,
  InputError,
  type Kernel,
  type Matrix,
  mul,
  type Operator,
  type Owned,
  type Product,
  Resource,
  sparseMatrix,
  variable,
} from "@sem/core";
import { polarPlane, rowMagnitudes } from "@sem/core/internal";

/** The skew-adjoint part of the derivative. It is all of it, but at a Neumann end. */
export function skewDerivative(axis: Axis): Matrix {
  const { size, weights } = axis;
  return sparseMatrix(size, size, (put) =>
    forEachEntry(axis.derivative(), (row, column, value) => {
      put(row, column, value / 2);
      put(column, row, (-value * weights[row]) / weights[column] / 2);
    }),
  );
}

/**
 * factor·L_z, with L_z = −i(x ∂_y − y ∂_x) in the first two axes of space, or −i ∂_θ in polar coordinates. The first holds
 * one complex field once it is applied.
 */
export function angularMomentum(grid: Grid, factor: number = 1): Operator & Owned & Disposable {
  if (!Number.isFinite(factor)) throw new InputError("rotation", `is ${-factor}; use a finite number.`);
  return new AngularMomentum(grid, factor);
}

class AngularMomentum extends Resource implements Operator {
  readonly grid: Grid;
  readonly complex: boolean = true;
  /** An upper bound on the magnitudes of its eigenvalues. */
  readonly normBound: number;
  readonly #derivatives: readonly Product[];
  readonly #combine: Kernel;
  #work?: Field;

  constructor(grid: Grid, factor: number) {
    super();
    const terms = turningTerms(grid).map(({ axis, arm }) => ({ axis, arm, matrix: skewDerivative(grid.axes[axis]) }));
    const largest = (values: Float64Array): number =>
      values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const bounds = terms.map(({ arm, matrix }) => largest(rowMagnitudes(matrix)) * (arm ? largest(arm.values) : 1));
    this.grid = grid;
    this.normBound = Math.abs(factor) * bounds.reduce((sum, bound) => sum + bound);
    this.#derivatives = terms.map(({ axis, matrix }) => this.own(grid.backend.product(grid, { axis, matrix })));
    const slopes = [variable("output"), variable("work")];
    const turning = add(...terms.map(({ arm }, j) => (arm ? mul(along(arm.axis, arm.values), slopes[j]) : slopes[j])));
    this.#combine = this.own(grid.kernel({ assign: [[slopes[0], mul(call("complex", 0, -factor), turning)]] }));
  }

  apply(input: Field, output: Field): void {
    const [first, second] = this.#derivatives;
    first.apply(input, output);
    if (second) {
      this.#work ??= this.own(this.grid.field({ complex: true }));
      second.apply(input, this.#work);
    }
    this.#combine.run(this.#work ? { output, work: this.#work } : { output });
  }
}

/** A derivative along an axis, times a function of another. */
interface TurningTerm {
  readonly axis: number;
  readonly arm?: { readonly axis: number; readonly values: Float64Array };
}

/** The terms of i·L_z: ∂_θ, or −y ∂_x and x ∂_y. */
function turningTerms(grid: Grid): TurningTerm[] {
  const polar = polarPlane(grid);
  if (polar?.angle !== undefined) return [{ axis: polar.angle }];
  if (polar) {
    throw new InputError("rotation", "only adds −Ω·m to a state of winding number m; put that in the potential.");
  }
  const [x, y] = grid.axes.flatMap(({ discrete }, k) => (discrete ? [] : k));
  if (y === undefined) throw new InputError("rotation", "needs two axes, in whose plane it turns; add one.");
  return [
    { axis: x, arm: { axis: y, values: grid.axes[y].nodes.map((position) => -position) } },
    { axis: y, arm: { axis: x, values: grid.axes[x].nodes } },
  ];
}
