import {
  type Axis,
  disposable,
  type Grid,
  InputError,
  type Operator,
  type Owned,
  requireInteger,
  type Space,
  sparseMatrix,
} from "@sem/core";

const MOST_COMPONENTS = 32;

/** An axis that numbers the components of a gas from 0. One field then holds them all. It has no kinetic energy. */
export function components(count: number): Axis {
  requireInteger("count", count, 1, MOST_COMPONENTS);
  const nothing = sparseMatrix(count, count, () => {});
  return {
    size: count,
    range: [0, count - 1],
    nodes: new Float64Array(count).map((_, j) => j),
    weights: new Float64Array(count).fill(1),
    discrete: true,
    stiffness: () => nothing,
    derivative: () => nothing,
    interpolation: (points) =>
      sparseMatrix(points.length, count, (put) => {
        for (let i = 0; i < points.length; i++) put(i, Math.min(Math.max(Math.round(points[i]), 0), count - 1), 1);
      }),
  };
}

/** The index of the axis of components. `key` is what needs one. */
export function componentAxis({ discreteAxes: found }: Space, key: string): number {
  if (found.length !== 1) throw new InputError(key, "needs exactly one axis of components; add one to the axes.");
  return found[0];
}

/**
 * A real symmetric matrix that acts on the components. As `nonlocal` it is the matrix of their interactions, and as the
 * `coupling` of a split operator it is a Rabi coupling.
 */
export function componentMatrix<S extends Space = Grid>(
  grid: S,
  rows: readonly (readonly number[])[],
  key: string = "matrix",
): Operator<S> & Owned & Disposable {
  const axis = componentAxis(grid, key);
  const n = grid.shape[axis];
  const isSquare = rows?.length === n && rows.every((row) => row?.length === n && row.every(Number.isFinite));
  if (!isSquare || rows.some((row, i) => row.some((value, j) => value !== rows[j][i]))) {
    throw new InputError(key, `is not a symmetric matrix of ${n} × ${n} numbers; give one row for each component.`);
  }
  const product = grid.backend.product(grid, {
    axis,
    matrix: { rows: n, columns: n, values: Float64Array.from(rows.flat()) },
  });
  const normBound = Math.max(...rows.map((row) => row.reduce((sum, value) => sum + Math.abs(value), 0)));
  const apply: Operator["apply"] = (input, output) => product.apply(input, output);
  return disposable({ grid, normBound, apply }, [product]);
}
