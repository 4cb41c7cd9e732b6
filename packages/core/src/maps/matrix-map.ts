import type { Field } from "../backend/field.js";
import { InputError } from "../base/errors.js";
import { sameShape } from "../base/layout.js";
import { forEachEntry, type Matrix, rowMagnitudes } from "../base/matrix.js";
import { asymmetricEntry, checkMatrix, requireSquare } from "../base/matrix-check.js";
import { requireOptions } from "../base/options.js";
import { disposable, type Owned } from "../base/scope.js";
import type { Space } from "../space/space.js";
import { refuseApplyOptions, requireSpaces } from "./members.js";
import type { LinearMap, Operator } from "./operator.js";

/** How a 1D matrix acts on a space. */
export interface MatrixMapOptions {
  /** The axis that it acts along: the name of a coordinate, or an index. It may be left out if there is only one. */
  readonly axis?: string | number;
  /** Whether it is a weak form, as a stiffness matrix is, whose rows are to be divided by the weights (false). */
  readonly weak?: boolean;
}

/** The map of a 1D matrix along one axis. It may be rectangular, and need not be symmetric. */
export function matrixMap<From extends Space, To extends Space>(
  from: From,
  to: To,
  matrix: Matrix,
  options: MatrixMapOptions = {},
): LinearMap<From, To> & Owned & Disposable {
  requireSpaces(from, to);
  requireOptions(options, ["axis", "weak"]);
  const axis = axisIndex(from, options.axis);
  checkMatrix(matrix, from.shape[axis]);
  const shape = from.shape.with(axis, matrix.rows);
  if (!sameShape(shape, to.shape) || to.precision !== from.precision) {
    throw new InputError(
      "to",
      `does not fit the matrix; give a space of shape ${shape.join("×")} in ${from.precision}.`,
    );
  }
  const own = rowsScaled(matrix, (row) => (options.weak ? 1 / to.weights[axis][row] : 1));
  const product = from.backend.product(from, { axis, matrix: own });
  const apply = (input: Field, output: Field, unwanted?: unknown): void => {
    refuseApplyOptions(unwanted);
    product.apply(input, output);
  };
  return disposable({ from, to, complex: own.imaginary !== undefined, apply }, [product]);
}

/** The operator of a 1D matrix along one axis. It refuses one that is not self-adjoint in the weights. */
export function matrixOperator<S extends Space>(
  space: S,
  matrix: Matrix,
  options: MatrixMapOptions = {},
): Operator<S> & Owned & Disposable {
  requireSpaces(space, space, "space");
  requireOptions(options, ["axis", "weak"]);
  const weights = space.weights[axisIndex(space, options.axis)];
  requireSquare("matrix", matrix, weights.length);
  const found = asymmetricEntry(options.weak ? matrix : rowsScaled(matrix, (row) => weights[row]));
  if (found) {
    const mend =
      options.weak || asymmetricEntry(matrix)
        ? "Make it so, or use matrixMap, with gmres or bicgstab."
        : "The matrix itself is symmetric: if it is a weak form, such as a stiffness matrix, set weak: true.";
    const what = options.weak ? "symmetric" : "self-adjoint in the weights (weights[i]·A[i][j] must be symmetric)";
    throw new InputError("matrix", `is not ${what}, at the entry (${found.join(", ")}). ${mend}`);
  }
  const map = matrixMap(space, space, matrix, options);
  const normBound = rowMagnitudes(matrix).reduce(
    (most, sum, i) => Math.max(most, options.weak ? sum / weights[i] : sum),
    0,
  );
  return disposable({ grid: space, complex: map.complex, normBound, apply: map.apply }, [map]);
}

/** The index of the axis that has this index, or carries this coordinate. */
export function axisIndex({ shape, coordinates }: Space, axis: string | number | undefined): number {
  if (axis === undefined && shape.length === 1) return 0;
  if (typeof axis === "string" && Object.hasOwn(coordinates, axis)) return coordinates[axis].axis;
  if (typeof axis === "number" && shape[axis] !== undefined) return axis;
  const choices = [...Object.keys(coordinates), `an index below ${shape.length}`];
  throw new InputError("axis", `is ${axis ?? "missing"}; use ${choices.join(", ")}.`);
}

/** A copy, with each row times its factor. */
function rowsScaled(matrix: Matrix, factor: (row: number) => number): Matrix {
  const [values, imaginary] = [
    Float64Array.from(matrix.values),
    matrix.imaginary && Float64Array.from(matrix.imaginary),
  ];
  forEachEntry(matrix, (row, _column, _value, k) => {
    values[k] *= factor(row);
    if (imaginary) imaginary[k] *= factor(row);
  });
  return { ...matrix, values, imaginary };
}
