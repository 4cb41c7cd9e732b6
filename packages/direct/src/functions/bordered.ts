import {
  add,
  type CondensedMatrix,
  type DenseMatrix,
  div,
  type Field,
  forEachEntry,
  type Grid,
  type Owned,
  PRECISIONS,
  type Precision,
  type SparseMatrix,
  sparseMatrix,
} from "@sem/core";
import { powerOfTwo } from "../eigen/symmetric.js";
import { bandedAxis, condensedAxis } from "./banded-inverse.js";
import type { Spectrum } from "./spectrum.js";
import { type Diagonal, functionStep, LineStep } from "./steps.js";

/**
 * An inverse on a grid that also has the nodes of the Dirichlet ends. Each such end is a mode of its own, whose eigenvalue
 * dwarfs all others. So boundary values travel with the source, and take no pass over the grid afterwards.
 */
export interface BorderedInverse extends Owned {
  /** That eigenvalue. A node on n of the added faces comes out as its input over n·`penalty`, to rounding. */
  readonly penalty: number;
  /** Enqueues the solve, in place. The added nodes have no effect on the others. */
  apply(field: Field): void;
}

/** Where the unknowns of an axis lie among its `size` nodes. */
interface Border {
  readonly first: number;
  readonly size: number;
}

/** The penalty multiplies the user's numbers, so it must leave them room. */
const LARGEST_PENALTY: Readonly<Record<Precision, number>> = { f64: 1e100, f32: 1e20 };
/** A shift that leaves less than this share of the lowest level costs a line solve a digit. */
const LEAST_CLEARANCE = 0.1;

export function borderedInverse(
  {
    grid,
    normBound,
    potentialMinimum,
  }: { readonly grid: Grid; readonly normBound: number; readonly potentialMinimum: number },
  spectrum: Spectrum,
  { outer, firsts, shift }: { readonly outer: Grid; readonly firsts: readonly number[]; readonly shift: number },
): BorderedInverse | undefined {
  const { backend, precision } = grid;
  const { lowest, unit } = spectrum;
  const penalty = powerOfTwo((4 * (normBound + Math.abs(shift))) / PRECISIONS[precision].epsilon);
  const isPositive = lowest + shift > LEAST_CLEARANCE * (lowest - potentialMinimum) && !spectrum.isSingular(shift);
  if (!isPositive || Math.max(penalty, penalty / unit) > LARGEST_PENALTY[precision]) return undefined;

  const [offset, scale, huge] = [(lowest + shift) / unit, 1 / unit, penalty / unit];
  const borders = outer.shape.map((size, k) => ({ first: firsts[k], size }));
  const diagonal: Diagonal = {
    gaps: (k) => padded(spectrum.gaps(k), borders[k], huge),
    basis: (k) => ({
      forward: paddedBasis(spectrum.basis(k).forward, borders[k], 1),
      backward: paddedBasis(spectrum.basis(k).backward, borders[k], 0.5),
    }),
  };
  const axis = bandedAxis(grid, spectrum);
  const step =
    axis === undefined
      ? functionStep(backend, outer, diagonal, (gap) => div(scale, add(gap, offset)))
      : new LineStep(
          backend,
          outer,
          diagonal,
          axis,
          paddedCondensed(condensedAxis(spectrum, axis), borders[axis], huge),
        );
  const scalars = { scale, shift: offset - (axis === undefined ? 0 : spectrum.level(axis, 0).value / unit) };
  return { penalty, apply: (field) => step.apply(field, field, scalars), dispose: () => step.dispose() };
}

function padded(values: ArrayLike<number>, { first, size }: Border, filler: number): Float64Array {
  const result = new Float64Array(size).fill(filler);
  result.set(values, first);
  return result;
}

/** Two added ends become an even mode, which comes first, and an odd one, last, with ±`entry`: that keeps a mirror split. */
function paddedBasis(matrix: DenseMatrix, { first, size }: Border, entry: number): DenseMatrix {
  const { rows: n } = matrix;
  if (size === n) return matrix;
  const values = new Float64Array(size * size);
  for (let i = 0; i < n; i++) values.set(matrix.values.subarray(i * n, (i + 1) * n), (first + i) * size + first);
  const last = size * size - 1;
  if (size === n + 1) values[first === 1 ? 0 : last] = 1;
  else {
    values[0] = values[size - 1] = values[last - (size - 1)] = entry;
    values[last] = -entry;
  }
  return { rows: size, columns: size, values };
}

/** Each added end is a joint that nothing conducts to. */
function paddedCondensed(matrix: CondensedMatrix, border: Border, huge: number): CondensedMatrix {
  const { first, size } = border;
  const n = matrix.poles.length;
  const ends = [0, size - 1].filter((node) => node < first || node >= first + n);
  const ring = { first, size: matrix.joints.length + ends.length };
  const blocks = (inner: SparseMatrix): SparseMatrix =>
    sparseMatrix(size, size, (put) => {
      forEachEntry(inner, (row, column, value) => put(first + row, first + column, value));
      for (const node of ends) put(node, node, 1);
    });
  return {
    joints: Int32Array.from([...ends, ...matrix.joints.map((joint) => first + joint)]).sort(),
    forward: blocks(matrix.forward),
    backward: blocks(matrix.backward),
    poles: padded(matrix.poles, border, 1),
    left: padded(matrix.left, border, 0),
    right: padded(matrix.right, border, 0),
    mass: padded(matrix.mass, ring, 1),
    excess: padded(matrix.excess, ring, huge),
    conductance: padded(matrix.conductance, ring, 0),
  };
}
