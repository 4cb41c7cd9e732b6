import {
  type Axis,
  add,
  disposable,
  type Field,
  forEachEntry,
  type Grid,
  InputError,
  type Matrix,
  mul,
  type Operator,
  type Owned,
  Resource,
  requireOptions,
  sparseMatrix,
  variable,
} from "@sem/core";
import { componentAxis, componentMatrix } from "./components.js";
import { inverseDistance, narrowConvolution, wideMatrix } from "./gaussians.js";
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
  return options.cutoff === undefined ? 1 : 2 * (1 + 2 + 4 + 8);
}

/** ρ ↦ g∫ (1 − 3cos²θ)/|r − r′|³ ρ(r′) dr′, as the `nonlocal` term of a gas. All components carry the same dipole. */
export function dipolar(grid: Grid, options: DipolarOptions): Operator & Owned & Disposable {
  requireOptions(options, ["strength", "direction", "cutoff"]);
  const axes = grid.axes.flatMap(({ discrete }, k) => (discrete ? [] : k));
  const curved = grid.axes.findIndex(({ radial, coefficient }) => radial || coefficient);
  if (curved >= 0) {
    const kind = grid.axes[curved].radial ? "is radial" : "has a coefficient";
    throw new InputError(
      "dipolar",
      `needs plain Cartesian axes, but ${grid.names[curved]} ${kind}; remove one of them.`,
    );
  }
  const direction = dipoleDirection(axes.length, options);
  const { strength, cutoff } = options;
  const diameter = Math.hypot(...axes.map((k) => grid.axes[k].weights.reduce((sum, weight) => sum + weight)));
  const kernel =
    cutoff !== undefined && cutoff < diameter
      ? truncatedKernel(grid, axes, direction, strength, cutoff)
      : new FreeDipoles(grid, axes, direction, strength, diameter);
  if (axes.length === grid.axes.length) return kernel;
  const ones = Array(grid.shape[componentAxis(grid, "dipolar")]).fill(1);
  const total = componentMatrix(
    grid,
    ones.map(() => ones),
  );
  const apply = (input: Field, output: Field): void => {
    kernel.apply(input, output);
    total.apply(output, output);
  };
  return disposable({ grid, apply }, [kernel, total]);
}

/**
 * The kernel is −∂ₙ²(1/r) − (4π/3)δ, and 1/r is a sum of Gaussians, each a product of three 1D kernels. A wide one is
 * differentiated exactly, since its potential reaches the walls. For the narrow ones the operator is ∂ₙᵀ(Σ weight·Gaussian)∂ₙ.
 * Both parts are self-adjoint as they stand. It holds one real field.
 */
class FreeDipoles extends Resource implements Operator {
  readonly grid: Grid;
  readonly apply: (input: Field, output: Field) => void;

  constructor(grid: Grid, axes: readonly number[], direction: readonly number[], strength: number, diameter: number) {
    super();
    const { backend } = grid;
    this.grid = grid;
    const spatial = axes.map((k) => grid.axes[k]);
    const gaussians = inverseDistance(spatial, diameter, grid.precision === "f64" ? 1e-10 : 1e-6);
    const along = axes.flatMap((axis, j) => (direction[j] === 0 ? [] : { axis, factor: direction[j] }));
    const pairs = along.flatMap((own, j) => along.slice(j).map((other) => [own, other]));
    const wide = gaussians.wide.flatMap(({ exponent, weight }) =>
      pairs.map(([a, b]) => {
        const orders = grid.axes.map((_, k) => Number(k === a.axis) + Number(k === b.axis));
        const forward = grid.axes.map((axis, k) =>
          axes.includes(k) ? wideMatrix(axis, exponent, orders[k]) : undefined,
        );
        const factor = (-strength * weight * a.factor * b.factor * (a === b ? 1 : 2)) / exponent;
        return { factor, transform: this.own(backend.transform(grid, { forward })) };
      }),
    );
    const narrow = this.own(narrowConvolution(grid, gaussians, diameter));
    const [first, second] = [false, true].map((adjoint) =>
      along.map(({ axis, factor }, j) => {
        const matrix = scaledDerivative(grid.axes[axis], diameter * factor * (adjoint ? strength : 1), adjoint);
        return this.own(backend.product(grid, { axis, matrix, accumulate: adjoint || j > 0 }));
      }),
    );
    const work = this.own(grid.field());
    const [from, to] = [variable("input"), variable("output")];
    const contact = this.own(grid.kernel({ assign: [[to, mul((-4 * Math.PI * strength) / 3, from)]] }));
    const gather = this.own(grid.kernel({ assign: [[to, add(to, mul(variable("factor"), work))]] }));
    this.apply = (input, output) => {
      contact.run({ input, output });
      for (const product of first) product.apply(input, work);
      narrow.apply(work, work);
      for (const product of second) product.apply(work, output);
      for (const { factor, transform } of wide) {
        transform.apply(input, work);
        gather.run({ output, factor });
      }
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
