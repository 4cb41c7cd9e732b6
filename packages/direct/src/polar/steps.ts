/**
 * Functions of an operator in polar coordinates. After a transform along the angle, the radius and the angle are joined
 * into one axis, with the radial lines of the angular modes one after another. Along that axis the operator is block
 * diagonal, and it is a plain sum again: the axis is either diagonalized block by block, or solved banded.
 */
import {
  type Expression,
  type Field,
  type Grid,
  type Layout,
  MemoryError,
  type Product,
  Resource,
  type SparseMatrix,
  sparseMatrix,
} from "@sem/core";
import { hostMemory } from "@sem/core/driver";
import { basisOf, LONGEST_CELL, SHORT_AXIS } from "../axis/bases.js";
import type { AxisBasis } from "../axis/basis.js";
import { condense, jointsOf, longestCell } from "../axis/condense.js";
import { BandedInverse, condensedAxis } from "../functions/banded-inverse.js";
import { type Diagonal, functionStep, LineStep, type Step } from "../functions/steps.js";
import type { PolarSpectrum } from "./spectrum.js";

/** The entries of all radial eigenvectors that take about a second to find. */
const FEW_ENTRIES = 2 ** 22;
/** More than this would take many minutes. */
const MOST_ENTRIES = 2 ** 28;
/** For each entry, both ways: the bases, the joined matrices with their indices, and the backend's copy. */
const ENTRY_BYTES = 56;

/** A backend may leave a transform of this many nodes to its default. */
const FUSED_NODES = 2 ** 32;

/** f(A), with a radial eigenproblem for each level of the angle. */
export function polarTransform(grid: Grid, spectrum: PolarSpectrum, factor: (gap: Expression) => Expression): Step {
  const diagonal = joinedDiagonal(grid, spectrum);
  const apart = !grid.backend.hasFastPath("transform") || grid.size >= FUSED_NODES;
  return new OnAngularModes(grid, spectrum, apart, (layout) => functionStep(grid.backend, layout, diagonal, factor));
}

/** A⁻¹ with a banded solve along a long further axis, or else along the radius, which then needs no eigenvectors. */
export function polarInverse(grid: Grid, spectrum: PolarSpectrum): BandedInverse | undefined {
  const { base, operator, unit } = spectrum;
  const { radius, angle } = operator.term;
  const joined = Math.min(radius, angle);
  const axis = base.long?.index ?? joined;
  const { size, stiffness } = base.operators[axis];
  const needed = size > SHORT_AXIS || (axis === joined && grid.shape[angle] * size * size > FEW_ENTRIES);
  const pays = needed || grid.backend.hasFastPath("lineSolve");
  if (!pays || longestCell(jointsOf(stiffness), size) > LONGEST_CELL) return undefined;
  const all = axis === joined ? operator.allRadial() : undefined;
  const matrix = all ? condense(all, jointsOf(all.stiffness), unit) : condensedAxis(base, axis);
  const diagonal = joinedDiagonal(grid, spectrum);
  const step = new OnAngularModes(
    grid,
    spectrum,
    !grid.backend.hasFastPath("lineSolve"),
    (layout) => new LineStep(grid.backend, layout, diagonal, axis, matrix),
  );
  const level = base.level(axis, 0).value / unit;
  return new BandedInverse(grid, step, { level, length: size, needed, ground: spectrum.modes(1)[0].factors });
}

/** A step on the joined axis, between the transforms along the angle. */
class OnAngularModes extends Resource implements Step {
  readonly #layout: Layout;
  /** By whether they are complex. Absent if the step works on the output itself. */
  readonly #spares?: Map<boolean, Field>;
  readonly #step: Step;
  /** Along the angle: forward and backward. */
  readonly #turns: readonly Product[];
  /** Along the joined axis, into the order of the modes with the radius fastest, and back. */
  readonly #moves: readonly Product[];
  readonly #views = new WeakMap<Field, Field>();

  /** Programs see a field in its own shape only, so a step that is made of them works on a field `apart`. */
  constructor(grid: Grid, { operator }: PolarSpectrum, apart: boolean, prepare: (layout: Layout) => Step) {
    super();
    const { backend, shape, precision } = grid;
    const { radius, angle } = operator.term;
    const { forward, backward, order } = operator.angularBasis;
    const [axis, n, size] = [Math.min(radius, angle), shape[radius], shape[radius] * shape[angle]];
    const layout = { shape: shape.toSpliced(axis, 2, size), precision };
    const placeOf = (row: number): number => {
      const [index, i] = [order[Math.floor(row / n)], row % n];
      return radius < angle ? i * shape[angle] + index : index * n + i;
    };
    const moves = [true, false].map((isForward) =>
      sparseMatrix(size, size, (put) => {
        for (let row = 0; row < size; row++) isForward ? put(row, placeOf(row), 1) : put(placeOf(row), row, 1);
      }),
    );
    this.#layout = layout;
    if (apart) this.#spares = new Map();
    try {
      this.#step = this.own(prepare(layout));
      this.#turns = [forward, backward].map((matrix) => this.own(backend.product(grid, { axis: angle, matrix })));
      this.#moves = moves.map((matrix) => this.own(backend.product(layout, { axis, matrix })));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  apply(input: Field, output: Field, scalars: Readonly<Record<string, number>>): void {
    this.#turns[0].apply(input, output);
    const joined = this.#views.get(output) ?? output.reshaped(this.#layout.shape);
    this.#views.set(output, joined);
    const work = this.#spareLike(output) ?? joined;
    this.#moves[0].apply(joined, work);
    this.#step.apply(work, work, scalars);
    this.#moves[1].apply(work, joined);
    this.#turns[1].apply(output);
  }

  #spareLike({ backend, complex }: Field): Field | undefined {
    if (this.#spares && !this.#spares.has(complex)) {
      this.#spares.set(complex, this.own(backend.field(this.#layout, { complex })));
    }
    return this.#spares?.get(complex);
  }
}

/** The eigendecompositions of the axes once the radius and the angle are joined. */
function joinedDiagonal(grid: Grid, { base, operator, unit }: PolarSpectrum): Diagonal {
  const { radius, angle } = operator.term;
  const [joined, n, modes] = [Math.min(radius, angle), grid.shape[radius], grid.shape[angle]];
  const bases = (): AxisBasis[] => {
    requireRoom(grid, radius, angle);
    return Array.from({ length: modes }, (_, mode) => basisOf([operator.radial(mode)], 0, grid.names[radius]));
  };
  return {
    basis(k) {
      if (k !== joined) return base.basis(k);
      const [forward, backward] = (["forward", "backward"] as const).map((way) =>
        blockDiagonal(
          bases().map((basis) => basis[way].values),
          n,
        ),
      );
      return { forward, backward };
    },
    gaps(k) {
      if (k !== joined) return base.gaps(k);
      const own = bases();
      const least = own[0].values[own[0].order[0]];
      return new Float64Array(n * modes).map((_, row) => (own[Math.floor(row / n)].values[row % n] - least) / unit);
    },
  };
}

function blockDiagonal(blocks: readonly Float64Array[], n: number): SparseMatrix {
  const size = n * blocks.length;
  const values = new Float64Array(size * n);
  for (const [k, block] of blocks.entries()) values.set(block, k * n * n);
  const columnIndex = new Int32Array(size * n);
  for (let row = 0, k = 0; row < size; row++) for (let j = 0; j < n; j++) columnIndex[k++] = row - (row % n) + j;
  const rowStart = new Int32Array(size + 1).map((_, row) => row * n);
  return { rows: size, columns: size, values, columnIndex, rowStart };
}

function requireRoom({ names, shape }: Grid, radius: number, angle: number): void {
  const entries = shape[angle] * shape[radius] ** 2;
  if (entries <= FEW_ENTRIES || (entries <= MOST_ENTRIES && entries * ENTRY_BYTES <= hostMemory())) return;
  throw new MemoryError(
    `The axes ${names[radius]} and ${names[angle]} have ${shape[radius]} and ${shape[angle]} points, too many to ` +
      `diagonalize the radius for each angular mode: that needs about ${((entries * ENTRY_BYTES) / 1e9).toPrecision(3)} ` +
      "GB of memory. Only solves and low states do without it. Use fewer cells of a higher degree, or fewer angles.",
  );
}
