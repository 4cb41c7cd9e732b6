import {
  type Field,
  type Grid,
  InputError,
  type LineSolve,
  type Matrix,
  PRECISIONS,
  Resource,
  requireOptions,
} from "@sem/core";
import { axisIndex, checkNodal, checkStiffness } from "@sem/core/internal";
import { condense, jointsOf } from "../axis/condense.js";
import { lowestAxisMode } from "../axis/lowest-mode.js";
import { AxisOperator } from "../axis/operator.js";
import { powerOfTwo } from "../eigen/symmetric.js";
import { requireFinite, type ShiftOptions } from "./shift.js";

/** The operator A = κM⁻¹S + V of one axis, whose weights are M. */
export interface LineSolverOptions {
  /** The axis, by its name or its index. It may be left out if there is only one. */
  readonly axis?: string | number;
  /** κ (1). */
  readonly kinetic?: number;
  /** V at the nodes of the axis (0). */
  readonly potential?: Float64Array;
  /** A symmetric, positive semidefinite S in place of the axis's stiffness. */
  readonly stiffness?: Matrix;
  /** For each other axis, by name, what each of its indices adds to A, such as its eigenvalues after a transform (0). */
  readonly shifts?: Readonly<Record<string, Float64Array>>;
}

/**
 * Solves (A + shift)u = f on every line along one axis, by static condensation. On an axis of cells the work at a node
 * grows with the degree alone. A matrix that couples the interiors of cells, or a dense one, costs two dense products.
 */
export class LineSolver extends Resource {
  /** The grid whose fields it acts on. */
  readonly grid: Grid;
  /** The lowest eigenvalue of A on any line. */
  readonly lowest: number;
  readonly #lines: LineSolve;
  /** A power of two near the spacing of the low eigenvalues. */
  readonly #unit: number;
  /** The constant that the condensed matrix and the shifts leave out of A. */
  readonly #floor: number;
  /** How far rounding can move `lowest`. */
  readonly #rounding: number;

  /** @internal */
  constructor(grid: Grid, options: LineSolverOptions) {
    super();
    const { kinetic = 1, potential, stiffness, shifts = {} } = options;
    const index = axisIndex(grid, options.axis);
    if (grid.axes[index].discrete) throw new InputError("axis", "numbers components; name a direction of space.");
    if (stiffness !== undefined) checkStiffness("stiffness", stiffness, grid.shape[index]);
    const own = grid.axes[index];
    const { size, range, nodes, weights } = own;
    const axis = stiffness ? { size, range, nodes, weights, stiffness: () => stiffness } : own;
    const operator = new AxisOperator(axis, kinetic, potential, "potential");
    const others = shiftsByAxis(grid, index, shifts);
    const least = others.map((values) => values.reduce((a, b) => Math.min(a, b)));
    const base = least.reduce((sum, value) => sum + value);
    const { value } = lowestAxisMode(axis, kinetic, potential);
    const unit = powerOfTwo(Math.max(operator.boxEnergy, value - operator.floor));
    const matrix = condense(operator, jointsOf(operator.stiffness), unit);
    if (!matrix.poles.every((pole) => pole > 0)) {
      throw new InputError(
        "stiffness",
        "is singular or indefinite within a cell; give a positive semidefinite one, such as DᵀMD.",
      );
    }
    const spectrum = others.map((values, k) => values.map((shift) => (shift - least[k]) / unit));
    this.grid = grid;
    this.lowest = value + base;
    this.#unit = unit;
    this.#floor = operator.floor + base;
    this.#rounding = 1e4 * Number.EPSILON * unit;
    this.#lines = this.own(grid.backend.lineSolve(grid, { axis: index, matrix, spectrum }));
  }

  /** Enqueues output ← scale·(A + shift)⁻¹·input, in place without `output`. A + shift must be positive definite. */
  solve(input: Field, output: Field = input, options: Pick<ShiftOptions, "shift" | "scale"> = {}): void {
    this.assertLive("line solver");
    requireOptions(options, ["shift", "scale"]);
    const { shift = 0, scale = 1 } = options;
    requireFinite("shift", shift);
    requireFinite("scale", scale);
    const offset = this.#floor + shift;
    if (!(this.lowest + shift > this.#rounding + 8 * PRECISIONS[this.grid.precision].epsilon * Math.abs(offset))) {
      throw new InputError(
        "shift",
        `is ${shift}, which leaves a line singular or indefinite, and there is no pivoting. Use a shift above ` +
          `${Number((-this.lowest).toFixed(10))}, or the solve of separable().`,
      );
    }
    this.#lines.apply(input, output, { shift: offset / this.#unit, scale: scale / this.#unit });
  }
}

/** Prepares banded solves along one axis of a grid, for any shift. It diagonalizes no axis. */
export function lineSolver(grid: Grid, options: LineSolverOptions = {}): LineSolver {
  requireOptions(options, ["axis", "kinetic", "potential", "stiffness", "shifts"]);
  if (!grid?.axes) throw new InputError("grid", "is not a grid; build one with grid() of @sem/core.");
  return new LineSolver(grid, options);
}

function shiftsByAxis(
  { names, shape }: Grid,
  own: number,
  shifts: Readonly<Record<string, Float64Array>>,
): Float64Array[] {
  requireOptions(shifts, names.toSpliced(own, 1), "shifts");
  return names.map((name, k) => {
    if (!Object.hasOwn(shifts, name)) return new Float64Array(shape[k]);
    checkNodal(`shifts.${name}`, shifts[name], shape[k]);
    return Float64Array.from(shifts[name]);
  });
}
