/** Samples from a table. */

import { InputError } from "@sem/core";
import type { NumberArray, NumberTable } from "@sem/io";
import type { Request } from "../plan/requests.js";
import { columnsOf, headerOf, valueColumns } from "./columns.js";
import { arrayOf, isMonotonic, pointAt, type SampleAxis, type Samples, samplesOf } from "./samples.js";

/** Positions that differ by less than this part of themselves are one, written with another rounding. */
const SAME_POSITION = 1e-11;

/** A table of values alone: its chosen column, or all of it as a matrix. */
export function tableAsArray(table: NumberTable, request: Request): NumberArray {
  const { columns, values } = table;
  const rows = values.length / columns;
  const chosen = valueColumns(table, request);
  if (!chosen) {
    refusePositions(table, request);
    return arrayOf(values, [rows, columns]);
  }
  const parts = chosen.length;
  const picked = new Float64Array(rows * parts).map(
    (_, k) => values[Math.floor(k / parts) * columns + chosen[k % parts]],
  );
  return arrayOf(picked, [rows], parts === 2);
}

/** Rows of x, y and a value would pass for a matrix of three columns. */
function refusePositions(table: NumberTable, { key, file, axes }: Request): void {
  const { columns, values } = table;
  if (!axes || columns === 1) return;
  const rows = values.length / columns;
  const counts = Array.from({ length: columns === 3 ? 2 : 0 }, (_, column) => {
    return distinct(new Float64Array(rows).map((_, row) => values[row * columns + column])).length;
  });
  const header = headerOf(table, [...axes.keys()]);
  if (!header && !(Math.min(...counts) > 1 && counts[0] * counts[1] === rows)) return;
  throw new InputError(
    `${key}.axes`,
    `gives positions, but ${file} has its own in columns${header ? ` (${header})` : ""}; remove axes.`,
  );
}

/** A table with a row for each point of a tensor grid, in any order. `names` are the axes of the problem. */
export function placeRows(table: NumberTable, request: Request, names: readonly string[]): Samples {
  const { file } = request;
  const { columns, values } = table;
  const rows = values.length / columns;
  const chosen = columnsOf(table, request, names);
  const coordinates = [...chosen.axes]
    .sort(([a], [b]) => names.indexOf(a) - names.indexOf(b))
    .map(([name, column]) => ({ name, own: new Float64Array(rows).map((_, row) => values[row * columns + column]) }));
  if (chosen.guessed && names.length === 1 && !isMonotonic(coordinates[0].own)) {
    throw new InputError(
      file,
      `has no column named ${names[0]}, and its first neither rises nor falls throughout; name the positions, as in axes: { ${names[0]}: 1 }.`,
    );
  }
  const axes: SampleAxis[] = coordinates.map(({ name, own }) => ({ name, positions: distinct(own) }));
  const shape = axes.map(({ positions }) => positions.length);
  const size = shape.reduce((count, length) => count * length);
  const mend = "give one row for each point of a rectangular grid";
  if (size > 2 * rows) {
    const counts = axes.map(({ name }, k) => `${shape[k]} values of ${name}`).join(" and ");
    throw new InputError(file, `has ${rows} rows, but ${counts}; ${mend}. Scattered points are not interpolated.`);
  }
  const parts = chosen.values.length;
  const grid = new Float64Array(size * parts).fill(Number.NaN);
  for (let row = 0; row < rows; row++) {
    let place = 0;
    for (const [k, { own }] of coordinates.entries())
      place = place * shape[k] + floorIndex(axes[k].positions, own[row]);
    for (const [part, column] of chosen.values.entries()) {
      const [before, value] = [grid[place * parts + part], values[row * columns + column]];
      if (!Number.isNaN(before) && before !== value) {
        throw new InputError(file, `has two values at ${pointAt(axes, place)}, ${before} and ${value}; ${mend}.`);
      }
      grid[place * parts + part] = value;
    }
  }
  const gap = grid.findIndex(Number.isNaN);
  if (gap >= 0) throw new InputError(file, `has no row for ${pointAt(axes, gap / parts)}; ${mend}.`);
  return samplesOf(arrayOf(grid, shape, parts === 2), axes);
}

/** The index of the last of some ascending positions that is at most x, or 0. */
export function floorIndex(positions: Float64Array, x: number): number {
  let [low, high] = [0, positions.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (positions[middle] <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}

function distinct(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  const span = sorted[sorted.length - 1] - sorted[0];
  // On a logarithmic scale, small positions are close and still distinct.
  const near = (a: number, b: number): boolean => b - a <= Math.max(SAME_POSITION * Math.abs(b), 1e-15 * span);
  return sorted.filter((value, k) => k === 0 || !near(sorted[k - 1], value));
}
