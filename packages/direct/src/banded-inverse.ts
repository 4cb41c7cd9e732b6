import { contract, type Field, type Grid, type LineSolve, Resource, sub, type Transform } from "@sem/core";
import { normalized } from "./axis-basis.js";
import { SHORT_AXIS } from "./bases.js";
import { condense, jointsOf, longestCell } from "./condense.js";
import type { Spectrum } from "./spectrum.js";

/** A line solve takes about as long as this many multiply-adds at each node, beside two products with each cell. */
const LINE_COST = 60;
/** With fewer nodes, condensing takes longer than it can save. */
const FEWEST_NODES = 2 ** 21;
/** A shift that leaves less than this share of the axis's own lowest level costs the line solve a digit. */
const LEAST_CLEARANCE = 0.1;

/** The axis that is better solved banded than transformed there and back, if there is one. */
export function bandedAxis({ backend, shape, size }: Grid, spectrum: Spectrum): number | undefined {
  if (spectrum.long) return spectrum.long.index;
  if (!backend.driver.prepareLineSolve || size < FEWEST_NODES) return undefined;
  const savings = shape.map((n, k) => {
    const cell = longestCell(jointsOf(spectrum.operators[k].stiffness), n);
    return (spectrum.basis(k).mirror ? n : 2 * n) - 2 * cell - LINE_COST;
  });
  const best = Math.max(...savings);
  return best > 0 ? savings.lastIndexOf(best) : undefined;
}

/** (A + shift)⁻¹ with all axes but one diagonalized, and a banded solve along that one. */
export class BandedInverse extends Resource {
  readonly #grid: Grid;
  readonly #spectrum: Spectrum;
  /** The lowest level of the axis, in the spectrum's unit. */
  readonly #level: number;
  readonly #length: number;
  readonly #transforms: readonly Transform[];
  readonly #lines: LineSolve;

  constructor(grid: Grid, spectrum: Spectrum, axis: number) {
    super();
    const { backend, shape } = grid;
    const { operators, unit, long } = spectrum;
    this.#grid = grid;
    this.#spectrum = spectrum;
    this.#level = spectrum.level(axis, 0).value / unit;
    this.#length = shape[axis];
    const matrix = long?.axis.condensed(unit) ?? condense(operators[axis], jointsOf(operators[axis].stiffness), unit);
    const gaps = shape.map((n, k) => (k === axis ? new Float64Array(n) : spectrum.gaps(k)));
    const bases = shape.map((_, k) => (k === axis ? undefined : spectrum.basis(k)));
    try {
      this.#lines = this.own(backend.lineSolve(grid, { axis, matrix, spectrum: gaps }));
      this.#transforms = (shape.length > 1 ? (["forward", "backward"] as const) : []).map((way) =>
        this.own(backend.transform(grid, { forward: bases.map((basis) => basis?.[way]) })),
      );
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Whether it is the way to solve, when the lowest eigenvalue of A + shift is `offset` units. */
  suits(offset: number, cut: number): boolean {
    if (this.#length > SHORT_AXIS) return cut === 0 || Math.abs(offset) <= cut;
    return cut === 0 && offset > LEAST_CLEARANCE * this.#level;
  }

  /** With a `cut` above 0 the lowest mode is left out of the input and of the result. */
  apply(input: Field, output: Field, { offset, scale, cut }: Readonly<Record<string, number>>): void {
    const [forward, backward] = this.#transforms;
    if (cut > 0) this.#project(input, output);
    const source = cut > 0 ? output : input;
    forward?.apply(source, output);
    this.#lines.apply(forward ? output : source, output, {
      shift: offset - this.#level,
      scale,
      cut: cut * this.#length,
    });
    backward?.apply(output);
    if (cut > 0) this.#project(output, output);
  }

  /** output ← input less its share of the lowest mode. */
  #project(input: Field, output: Field): void {
    const { operators } = this.#spectrum;
    const factors = operators.map(({ weights }, k) => {
      const length = weights.reduce((sum, weight) => sum + weight);
      const relative = weights.map((weight) => weight / length);
      const mode = normalized(this.#spectrum.level(k, 0).vector, relative);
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
