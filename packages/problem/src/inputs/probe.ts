import type { Grid, SparseMatrix } from "@sem/core";
import { interpolation, type Rule } from "./interpolation.js";
import { countOf, type Samples } from "./samples.js";

/** The real part of samples, and the imaginary one, at scattered points that are given axis by axis of the grid. */
export type Probe = (grid: Grid, points: readonly Float64Array[]) => Float64Array[];

/** The degree by the number of axes, since a point costs (degree + 1)^axes. */
const DEGREES: readonly number[] = [5, 5, 3];

/** A cheap local interpolant, for the search for what a grid overlooks. It holds all the samples on the host. */
export async function probeOf(samples: Samples, rule: Rule): Promise<Probe> {
  const values = await samples.read(0, countOf(samples));
  const parts = samples.complex ? 2 : 1;
  const degree = Math.min(DEGREES[samples.axes.length - 1] ?? 1, rule.degree ?? Infinity);
  // The nodes of a basis stop short of the ends of its range.
  const outside = samples.axes.some(({ basis }) => basis) ? "nearest" : (rule.outside ?? "nearest");
  const local: Rule = { ...rule, degree, outside };
  return (grid, points) => {
    const matrices = samples.axes.map(({ name, positions }) => {
      const k = grid.names.indexOf(name);
      return interpolation({ name, positions }, points[k], grid.axes[k].range, local) as SparseMatrix;
    });
    const sum = (row: number, part: number, axis: number, place: number): number => {
      if (axis === matrices.length) return values[place * parts + part];
      const { rowStart, columnIndex, columns, values: weights } = matrices[axis];
      let total = 0;
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        total += weights[k] * sum(row, part, axis + 1, place * columns + columnIndex[k]);
      }
      return total;
    };
    return Array.from({ length: parts }, (_, part) => points[0].map((_, row) => sum(row, part, 0, 0)));
  };
}
