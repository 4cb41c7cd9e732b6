import { contract, type Field, type Grid, scoped } from "@sem/core";
import type { View, ViewOptions } from "./request.js";
import { checkArguments, sectionOf } from "./section.js";
import { scatter, stridesOf } from "./squares.js";

/**
 * The values of a field along a line, on a plane or in a volume, interpolated with the axes' own basis functions. A
 * coordinate that is neither shown nor in `at` is held at the middle of its axis.
 */
export function slice(grid: Grid, field: Field, options: ViewOptions): Promise<View> {
  return scoped(async (scope) => {
    checkArguments(grid, field, options);
    const { axes } = options;
    const middles = grid.names.flatMap((name, k) => {
      const { range, nodes, size } = grid.axes[k];
      const [low, high] = range.every(Number.isFinite) ? range : [nodes[0], nodes[size - 1]];
      return axes.includes(name) ? [] : [[name, (low + high) / 2]];
    });
    const at = { ...Object.fromEntries(middles), ...options.at };
    const { field: section, shown, coordinates } = await sectionOf(grid, field, { ...options, at }, scope);
    const matrices = grid.axes.map((axis, k) =>
      shown.includes(k) ? axis.interpolation(coordinates[shown.indexOf(k)]) : undefined,
    );
    const fine = scope.own(contract(section, matrices));
    const strides = stridesOf(
      grid.shape.length,
      shown,
      coordinates.map(({ length }) => length),
    );
    const part = async (index: number): Promise<Float64Array> => {
      const values = new Float64Array(fine.size);
      await scatter(fine, values, strides, 0, index);
      return values;
    };
    return {
      axes: [...axes],
      coordinates,
      at,
      values: await part(0),
      ...(field.complex && { imaginary: await part(1) }),
    };
  });
}
