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

/** factor·L_z, with L_z = −i(x ∂_y − y ∂_x) in the first two axes of space. It holds one complex field once it is applied. */
export function angularMomentum(grid: Grid, factor: number = 1): Operator & Owned {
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
    const plane = grid.axes.flatMap(({ discrete }, k) => (discrete ? [] : k)).slice(0, 2);
    if (plane.length < 2) throw new InputError("rotation", "needs two axes, in whose plane it turns; add one.");
    const matrices = plane.map((k) => skewDerivative(grid.axes[k]));
    const [x, y] = plane.map((k) => grid.axes[k].nodes);
    const largest = (values: Float64Array): number =>
      values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const [dx, dy] = matrices.map((matrix) => {
      const sums = new Float64Array(matrix.rows);
      forEachEntry(matrix, (row, _, value) => {
        sums[row] += Math.abs(value);
      });
      return largest(sums);
    });
    this.grid = grid;
    this.normBound = Math.abs(factor) * (largest(x) * dy + largest(y) * dx);
    this.#derivatives = matrices.map((matrix, j) => this.own(grid.backend.product(grid, { axis: plane[j], matrix })));
    const [output, work] = [variable("output"), variable("work")];
    const turning = add(mul(along(plane[0], x), work), mul(-1, along(plane[1], y), output));
    this.#combine = this.own(grid.kernel({ assign: [[output, mul(call("complex", 0, -factor), turning)]] }));
  }

  apply(input: Field, output: Field): void {
    this.#work ??= this.own(this.grid.field({ complex: true }));
    this.#derivatives[0].apply(input, output);
    this.#derivatives[1].apply(input, this.#work);
    this.#combine.run({ output, work: this.#work });
  }
}
