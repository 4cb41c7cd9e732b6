import { InputError } from "../base/errors.js";
import type { SparseMatrix } from "../base/matrix.js";
import { checkMatrix } from "../base/matrix-check.js";

/**
 * A banded 1D operator A in a form that solves (A + λ)u = f for any λ in time proportional to its size.
 *
 * Joints cut the axis into cells, and the last cell ends at the first joint. `forward` takes each cell to its own modes,
 * which leaves f̂. With d = 1/(pole + λ) at each mode, the values at the joints solve a ring of conductances:
 *
 *     excess·u + Σ conductance·(u − u at the neighbouring joint) = f̂ + Σ coupling·d·f̂ over the two cells,
 *
 * whose coefficients {@link ringCoefficients} gives. Each mode is then d·(f̂ + left·u at its left joint + right·u at its
 * right one), and `backward` gives the nodal values. In this form no large terms cancel.
 */
export interface CondensedMatrix {
  /** The indices of the joints, ascending from 0. The modes of a cell follow its left joint. */
  readonly joints: Int32Array;
  /** Block diagonal. */
  readonly forward: SparseMatrix;
  /** Block diagonal. */
  readonly backward: SparseMatrix;
  /** For each mode its eigenvalue, which is above 0. Like `left` and `right`, it has an unused entry at each joint. */
  readonly poles: Float64Array;
  /** For each mode its coupling to the joint before it. */
  readonly left: Float64Array;
  /** For each mode its coupling to the joint after it. */
  readonly right: Float64Array;
  /** For each joint the factor of λ in its equation. */
  readonly mass: Float64Array;
  /** For each joint its excess at λ = 0. */
  readonly excess: Float64Array;
  /** For each cell the conductance between its joints at λ = 0. */
  readonly conductance: Float64Array;
}

/**
 * For each mode, the factors of λ·d that it adds to the excess of its left joint, to that of its right joint, and to the
 * conductance between them. The excess also grows by λ·mass.
 */
export function ringCoefficients({ poles, left, right }: CondensedMatrix): [Float64Array, Float64Array, Float64Array] {
  return [
    poles.map((pole, i) => (left[i] * (left[i] + right[i])) / pole),
    poles.map((pole, i) => (right[i] * (left[i] + right[i])) / pole),
    poles.map((pole, i) => (-left[i] * right[i]) / pole),
  ];
}

export function checkCondensed(matrix: CondensedMatrix, size: number): void {
  const { joints, forward, backward, poles, left, right, mass, excess, conductance } = matrix;
  for (const square of [forward, backward]) checkMatrix(square, size);
  const fits =
    joints[0] === 0 &&
    joints.every((joint, j) => joint < (joints[j + 1] ?? size)) &&
    [forward.rows, backward.rows, poles.length, left.length, right.length].every((length) => length === size) &&
    [mass, excess, conductance].every(({ length }) => length === joints.length);
  if (!fits) throw new InputError("matrix", `is not a condensed matrix of size ${size}; see CondensedMatrix.`);
}
