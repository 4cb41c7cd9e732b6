import {
  type Axis,
  add,
  type DenseMatrix,
  type Field,
  forEachEntry,
  type Grid,
  InputError,
  type Matrix,
  mul,
  type Operator,
  type Owned,
  Resource,
  sparseMatrix,
  variable,
} from "@sem/core";
import { gaussianMatrix, inverseDistance } from "./gaussians.js";
import { truncatedKernel } from "./truncated-kernel.js";

/** The interaction g·(1 − 3cos²θ)/r³ of aligned dipoles. */
export interface DipolarOptions {
  /** g. */
  readonly strength: number;
  /** Where the dipoles point ([0, 0, 1]). Its length does not matter. */
  readonly direction?: readonly number[];
  /** The distance beyond which they do not interact. Without it the box lies in free space, with no images. */
  readonly cutoff?: number;
}

/** Checks the options, and gives the direction as a unit vector. `spatial` is the number of axes of space. */
function dipoleDirection(spatial: number, { strength, direction = [0, 0, 1], cutoff = 1 }: DipolarOptions): number[] {
  if (spatial !== 3)
    throw new InputError("dipolar", `needs three axes of space, and there are ${spatial}; give three.`);
  if (!Number.isFinite(strength)) throw new InputError("dipolar.strength", `is ${strength}; use a finite number.`);
  if (!(cutoff > 0 && cutoff < Infinity)) throw new InputError("dipolar.cutoff", `is ${cutoff}; use a length above 0.`);
  const length = direction?.length === 3 ? Math.hypot(...direction) : 0;
  if (!(length > 0 && length < Infinity))
    throw new InputError("dipolar.direction", "is not a direction; give three numbers, not all 0.");
  return direction.map((part) => part / length);
}

/** Checks the options for so many axes of space, and gives the real full-size arrays that {@link dipolar} holds at most. */
export function dipolarArrays(spatial: number, options: DipolarOptions): number {
  dipoleDirection(spatial, options);
  // With a cutoff each axis is padded to at most twice its length, in complex fields.
  return options.cutoff === undefined ? 3 : 2 * (1 + 2 + 4 + 8);
}

/** ρ ↦ g∫ (1 − 3cos²θ)/|r − r′|³ ρ(r′) dr′, as the `nonlocal` term of a gas. Each component feels its own density. */
export function dipolar(grid: Grid, options: DipolarOptions): Operator & Owned {
  const axes = grid.axes.flatMap(({ discrete }, k) => (discrete ? [] : k));
  const direction = dipoleDirection(axes.length, options);
  const { strength, cutoff } = options;
  const diameter = Math.hypot(...axes.map((k) => grid.axes[k].weights.reduce((sum, weight) => sum + weight)));
  return cutoff !== undefined && cutoff < diameter
    ? truncatedKernel(grid, axes, direction, strength, cutoff)
    : new FreeDipoles(grid, axes, direction, strength, diameter);
}

/**
 * The kernel is −∂ₙ²(1/r) − (4π/3)δ, and 1/r is a sum of Gaussians, each a product of three 1D kernels. So the operator
 * is ∂ₙᵀ(Σ weight·Gaussian)∂ₙ − 4π/3, which is self-adjoint as it stands. It holds three real fields.
 */
class FreeDipoles extends Resource implements Operator {
  readonly grid: Grid;
  readonly apply: (input: Field, output: Field) => void;

  constructor(grid: Grid, axes: readonly number[], direction: readonly number[], strength: number, diameter: number) {
    super();
    const { backend } = grid;
    this.grid = grid;
    const finest = Math.min(...axes.map((k) => grid.axes[k].weights.reduce((sum, w) => sum + w) / grid.shape[k]));
    const { terms, local } = inverseDistance(diameter, finest, grid.precision === "f64" ? 1e-10 : 1e-6);
    const [slope, term, sum] = [0, 1, 2].map(() => this.own(grid.field()));
    const gaussians = terms.map(({ exponent, weight }) => {
      const known = new Map<string, DenseMatrix>();
      const forward = grid.axes.map((axis, k) => {
        if (!axes.includes(k)) return undefined;
        const key = `${axis.nodes}`;
        return known.get(key) ?? known.set(key, gaussianMatrix(axis, exponent)).get(key);
      });
      return { weight, transform: this.own(backend.transform(grid, { forward })) };
    });
    const along = axes.flatMap((axis, j) => (direction[j] === 0 ? [] : { axis, factor: direction[j] }));
    const [first, second] = [false, true].map((adjoint) =>
      along.map(({ axis, factor }, j) => {
        const matrix = scaledDerivative(grid.axes[axis], adjoint ? strength * factor : factor, adjoint);
        return this.own(backend.product(grid, { axis, matrix, accumulate: adjoint || j > 0 }));
      }),
    );
    const [a, x, target] = ["a", "x", "target"].map(variable);
    const set = this.own(grid.kernel({ assign: [[target, mul(a, x)]] }));
    const gather = this.own(grid.kernel({ assign: [[sum, add(sum, mul(a, term))]] }));
    this.apply = (input, output) => {
      for (const product of first) product.apply(input, slope);
      set.run({ target: sum, a: local, x: slope });
      for (const { weight, transform } of gaussians) {
        transform.apply(slope, term);
        gather.run({ a: weight });
      }
      set.run({ target: output, a: (-4 * Math.PI * strength) / 3, x: input });
      for (const product of second) product.apply(sum, output);
    };
  }
}

function scaledDerivative(axis: Axis, factor: number, adjoint: boolean): Matrix {
  const { size, weights } = axis;
  return sparseMatrix(size, size, (put) =>
    forEachEntry(axis.derivative(), (row, column, value) =>
      adjoint ? put(column, row, (factor * value * weights[row]) / weights[column]) : put(row, column, factor * value),
    ),
  );
}
