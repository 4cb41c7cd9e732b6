import { type Field, type Grid, InputError, scoped } from "@sem/core";
import * as z from "zod/mini";
import { optional, REAL, type Written } from "./file/schema.js";
import type { Result } from "./result.js";
import type { Setting } from "./tasks/task.js";

/** The key that asks for values at points. */
export const PROBE_KEYS = {
  probes: optional(
    z.record(
      z.string(),
      z.array(REAL, "a point as a list, such as [0, 0.5]"),
      "points under their names, such as { centre: [0, 0] }",
    ),
    "Points at which to report the solution, by name. Each has one coordinate for each axis.",
  ),
} as const;

/** For each probe, its position on each axis. */
export type Probes = ReadonlyMap<string, Readonly<Record<string, readonly [number]>>>;

/** Checks that each probe is a point of the box. */
export function planProbes(probes: Readonly<Record<string, readonly Written[]>>, { axes, formulas }: Setting): Probes {
  return new Map(
    Object.entries(probes).map(([probe, point]) => {
      if (point.length !== axes.size) {
        const names = formulas.coordinates.join(", ");
        throw new InputError(`probes.${probe}`, `is a list of ${point.length}; give one number per axis: [${names}].`);
      }
      const positions = [...axes].map(([name, { range }], k) => {
        const key = `probes.${probe}.${k}`;
        const position = formulas.real(key, point[k]);
        // Two formulas for one end may round differently.
        const slack = 4 * Number.EPSILON * Math.abs(position);
        if (position < range[0] - slack || position > range[1] + slack) {
          throw new InputError(key, `is ${position}, outside the box; give ${name} from ${range[0]} to ${range[1]}.`);
        }
        return [name, [Math.min(Math.max(position, range[0]), range[1])]] as const;
      });
      return [probe, Object.fromEntries(positions)];
    }),
  );
}

/** The values of a field at the probes, interpolated with the axes' own polynomials. */
export async function readProbes(grid: Grid, field: Field, probes: Probes): Promise<Result["probes"]> {
  const values: [string, number | [number, number]][] = [];
  for (const [name, point] of probes) {
    const [re, im] = await scoped((scope) => scope.own(grid.interpolate(field, point)).read());
    values.push([name, field.complex ? [re, im] : re]);
  }
  return Object.fromEntries(values);
}
