import {
  type Axis,
  contract,
  coordinate,
  div,
  type Field,
  forEachEntry,
  type Grid,
  InputError,
  type Matrix,
  scoped,
  sparseMatrix,
} from "@sem/core";
import { polarPlane } from "@sem/core/internal";

/**
 * The derivatives of a field along the axes of its grid, as new fields. A node on an edge between cells gets their
 * weighted mean. To have the derivative on Dirichlet faces too, give a field of the closed grid. For an angle it is ∂u/∂θ over r.
 */
export function gradient(grid: Grid, field: Field): Field[] {
  requireField(grid, field);
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  const parts: Field[] = [];
  try {
    for (const [k, axis] of grid.axes.entries()) {
      parts.push(
        contract(
          field,
          grid.axes.map((_, j) => (j === k ? axis.derivative() : undefined)),
        ),
      );
      if (k === angle) grid.assign(parts[k], div(parts[k], coordinate(grid.names[radius])));
    }
    return parts;
  } catch (error) {
    for (const part of parts) part.dispose();
    throw error;
  }
}

/** The value of a field at a point, from the axes' own polynomials. A complex value is `[real, imaginary]`. */
export async function probe(grid: Grid, field: Field, point: readonly number[]): Promise<number | [number, number]> {
  return valueAt(field, rowsAt(grid, field, point));
}

/**
 * The derivatives of a field at a point, each from the polynomial of the cell there, so that they are right on both
 * sides of a jump in a coefficient. On an edge itself it is the mean of the two sides.
 */
export async function probeGradient(
  grid: Grid,
  field: Field,
  point: readonly number[],
): Promise<(number | [number, number])[]> {
  const rows = rowsAt(grid, field, point);
  const slopes: (number | [number, number])[] = [];
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  for (const [k, axis] of grid.axes.entries()) {
    const own = rows.with(k, slopeRow(axis, point[k]));
    if (k === angle) own[radius] = overRadius(grid.axes[radius], point[radius]);
    slopes.push(await valueAt(field, own));
  }
  return slopes;
}

function requireField({ backend, shape }: Grid, field: Field): void {
  if (field?.backend === backend && field.shape.join() === shape.join()) return;
  throw new InputError("field", "is not a field of this grid; for a solution, give the grid that comes with it.");
}

function rowsAt(grid: Grid, field: Field, point: readonly number[]): Matrix[] {
  requireField(grid, field);
  if (point?.length !== grid.axes.length) {
    throw new InputError("point", `does not fit the axes; give one number for each: [${grid.names.join(", ")}].`);
  }
  return grid.axes.map((axis, k) => {
    try {
      return axis.interpolation([point[k]]);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`point.${k}`, error.detail) : error;
    }
  });
}

function slopeRow(axis: Axis, x: number): Matrix {
  const cells = axis.cellwise?.();
  if (!cells) {
    const [values, row] = [0, 1].map(() => new Float64Array(axis.size));
    forEachEntry(axis.interpolation([x]), (_, node, weight) => {
      values[node] = weight;
    });
    forEachEntry(axis.derivative(), (node, column, slope) => {
      row[column] += values[node] * slope;
    });
    return { rows: 1, columns: axis.size, values: row };
  }
  // A position that is past an end by rounding counts as that end.
  const step = 2 * Number.EPSILON * Math.max(...axis.range.map(Math.abs));
  const sides = cells.slopes([x - step, x + step]);
  return sparseMatrix(1, axis.size, (put) => forEachEntry(sides, (_, column, slope) => put(0, column, slope / 2)));
}

/** The row that gives u/r. On the axis itself, where the u in question vanishes, that is u′. */
function overRadius(axis: Axis, r: number): Matrix {
  if (r <= Math.sqrt(Number.EPSILON) * axis.nodes[0]) return slopeRow(axis, r);
  const row = axis.interpolation([r]);
  return { ...row, values: row.values.map((value) => value / r) };
}

async function valueAt(field: Field, rows: readonly Matrix[]): Promise<number | [number, number]> {
  const [re, im] = await scoped((scope) => scope.own(contract(field, rows)).read());
  return field.complex ? [re, im] : re;
}
