import { type CondensedMatrix, contract, type Field, type Grid, Resource, sub } from "@sem/core";
import { SHORT_AXIS } from "../axis/bases.js";
import { normalized } from "../axis/basis.js";
import { condense, jointsOf, longestCell } from "../axis/condense.js";
import type { Spectrum } from "./spectrum.js";
import { LineStep, type Step } from "./steps.js";

/** A line solve takes about as long as this many multiply-adds at each node, beside two products with each cell. */
const LINE_COST = 60;
/** With fewer nodes, condensing takes longer than it can save. */
const FEWEST_NODES = 2 ** 21;
/** A shift that leaves less than this share of the axis's own lowest level costs the line solve a digit. */
const LEAST_CLEARANCE = 0.1;

/** The axis that is better solved banded than transformed there and back, if there is one. */
export function bandedAxis({ backend, shape, size }: Grid, spectrum: Spectrum): number | undefined {
  if (spectrum.long) return spectrum.long.index;
  if (!backend.hasFastPath("lineSolve") || size < FEWEST_NODES) return undefined;
  const savings = shape.map((n, k) => {
    const cell = longestCell(jointsOf(spectrum.operators[k].stiffness), n);
    return (spectrum.basis(k).mirror ? n : 2 * n) - 2 * cell - LINE_COST;
  });
  const best = Math.max(...savings);
  return best > 0 ? savings.lastIndexOf(best) : undefined;
}

/** The banded inverse, if one axis is better solved that way. */
export function bandedInverse(grid: Grid, spectrum: Spectrum): BandedInverse | undefined {
  const axis = bandedAxis(grid, spectrum);
  if (axis === undefined) return undefined;
  const length = grid.shape[axis];
  return new BandedInverse(grid, new LineStep(grid.backend, grid, spectrum, axis, condensedAxis(spectrum, axis)), {
    level: spectrum.level(axis, 0).value / spectrum.unit,
    length,
    needed: length > SHORT_AXIS,
    ground: spectrum.modes(1)[0].factors,
  });
}

/** The static condensation of one axis, in the spectrum's unit. */
export function condensedAxis({ operators, unit, long }: Spectrum, axis: number): CondensedMatrix {
  if (long?.index === axis) return long.axis.condensed(unit);
  return condense(operators[axis], jointsOf(operators[axis].stiffness), unit);
}

/** What a banded inverse knows of the axis along which it solves. */
export interface Lines {
  /** The lowest level of the axis, in the spectrum's unit. */
  readonly level: number;
  /** Its number of points. */
  readonly length: number;
  /** Whether diagonalizing it instead would take too long. */
  readonly needed: boolean;
  /** The lowest mode of the whole operator, as a vector for each axis of the grid. */
  readonly ground: readonly Float64Array[];
}

/** (A + shift)⁻¹ with all axes but one diagonalized, and a banded solve along that one. */
export class BandedInverse extends Resource implements Step {
  readonly #grid: Grid;
  readonly #step: Step;
  readonly #lines: Lines;

  /** Takes over `step`, which takes the scalars of a line solve. */
  constructor(grid: Grid, step: Step, lines: Lines) {
    super();
    this.#grid = grid;
    this.#step = this.own(step);
    this.#lines = lines;
  }

  /** Whether it is the way to solve, when the lowest eigenvalue of A + shift is `offset` units. */
  suits(offset: number, cut: number): boolean {
    if (this.#lines.needed) return cut === 0 || Math.abs(offset) <= cut;
    return cut === 0 && offset > LEAST_CLEARANCE * this.#lines.level;
  }

  /** With a `cut` above 0 the lowest mode is left out of the input and of the result. */
  apply(input: Field, output: Field, { offset, scale, cut }: Readonly<Record<string, number>>): void {
    const { level, length } = this.#lines;
    if (cut > 0) this.#project(input, output);
    this.#step.apply(cut > 0 ? output : input, output, { shift: offset - level, scale, cut: cut * length });
    if (cut > 0) this.#project(output, output);
  }

  /** output ← input less its share of the lowest mode. */
  #project(input: Field, output: Field): void {
    const factors = this.#grid.axes.map(({ weights }, k) => {
      const length = weights.reduce((sum, weight) => sum + weight);
      const relative = weights.map((weight) => weight / length);
      const mode = normalized(this.#lines.ground[k], relative);
      const row = { rows: 1, columns: mode.length, values: mode.map((value, i) => value * relative[i]) };
      return { row, column: { rows: mode.length, columns: 1, values: mode } };
    });
    const share = contract(
      input,
      factors.map(({ row }) => row),
    );
    try {
      const part = contract(
        share,
        factors.map(({ column }) => column),
      );
      this.#grid.assign(output, sub(input, part));
      part.dispose();
    } finally {
      share.dispose();
    }
  }
}
