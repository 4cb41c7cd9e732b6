import { type Field, forEachEntry, type Grid, type Matrix, scoped } from "@sem/core";
import { total } from "../nodes.js";
import { meanWeight } from "./overlap.js";
import type { View, ViewOptions } from "./request.js";
import { checkArguments, sectionOf } from "./section.js";
import { skeletonOf } from "./skeleton.js";
import { sumOfSquares } from "./squares.js";

/** With fewer nodes than this to integrate over, every point of the view is computed directly. */
const FEW_NODES = 64;

/**
 * The probability density of some coordinates: |ψ|² of the interpolated field, integrated over each coordinate that is
 * neither shown nor in `at`. It integrates to 1 over the whole of its axes, with the measure of a radius, and is 0 if
 * the field is. The coordinates of
 * one particle give its density, and those of two their pair correlation.
 */
export function density(grid: Grid, field: Field, options: ViewOptions): Promise<View> {
  return scoped(async (scope) => {
    checkArguments(grid, field, options);
    const { field: section, scale, roots, shown, coordinates } = await sectionOf(grid, field, options, scope);
    const integrated = shown.reduce((nodes, axis) => nodes / grid.shape[axis], section.size);
    const parts = shown.map((axis, k) => {
      const skeleton = integrated < FEW_NODES ? undefined : skeletonOf(grid.axes[axis], coordinates[k]);
      const matrix = grid.axes[axis].interpolation(skeleton?.points ?? coordinates[k]);
      return { axis, matrix, expansion: skeleton?.expansion };
    });
    let values = await sumOfSquares(section, parts, roots, scale);
    let stride = 1;
    for (let k = parts.length - 1; k >= 0; stride *= coordinates[k--].length) {
      const { expansion } = parts[k];
      if (expansion) values = expand(values, expansion, stride);
    }

    const [axis] = shown;
    const sum = total(await sumOfSquares(section, [{ axis, matrix: roots[axis] as Matrix }], roots, scale));
    const volume = (axes: readonly number[]): number => axes.reduce((all, k) => all * meanWeight(grid.axes[k]), 1);
    const factor = sum === 0 ? 0 : 1 / (sum * volume(shown));
    return {
      axes: [...options.axes],
      coordinates,
      at: { ...options.at },
      // Expanding can round a value near 0 to below it.
      values: values.map((value) => Math.max(value * factor, 0)),
      integral: sum * volume(roots.flatMap((root, k) => (root ? k : []))) * scale * scale,
    };
  });
}

/** Applies a matrix along the axis of a host array whose entries are `stride` apart. */
function expand(values: Float64Array, matrix: Matrix, stride: number): Float64Array {
  const { rows, columns } = matrix;
  const blocks = values.length / (columns * stride);
  const result = new Float64Array(blocks * rows * stride);
  forEachEntry(matrix, (row, column, share) => {
    for (let block = 0; block < blocks; block++) {
      const to = (block * rows + row) * stride;
      const from = (block * columns + column) * stride;
      for (let i = 0; i < stride; i++) result[to + i] += share * values[from + i];
    }
  });
  return result;
}
