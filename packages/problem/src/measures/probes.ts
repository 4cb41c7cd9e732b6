import { type Field, type Grid, InputError } from "@sem/core";
import { probe, probeGradient } from "@sem/poisson";
import * as z from "zod/mini";
import type { Setting } from "../domain/setting.js";
import { optional, REAL, type ValuesOf } from "../file/schema.js";
import type { ProbeValues } from "../result/topics/probes.js";

const POINTS = z.record(
  z.string(),
  z.array(REAL, "a point as a list, such as [0, 0.5]"),
  "points under their names, such as { centre: [0, 0] }",
);

/** The keys that ask for values and derivatives at points. */
export const PROBE_KEYS = {
  probes: optional(POINTS, "Points at which to report the solution, by name. Each has one coordinate for each axis."),
  gradients: optional(POINTS, "Points at which to report the derivative of the solution along each axis, by name."),
} as const;

/** Points by name, each with its position on each axis. */
type Points = readonly (readonly [string, readonly number[]])[];

/** The points of each key that the file has. */
export type Probes = { readonly [key in keyof typeof PROBE_KEYS]?: Points };

/** Checks that each probe is a point of the box. */
export function planProbes(file: ValuesOf<typeof PROBE_KEYS>, { axes, formulas }: Setting): Probes {
  const pointsOf = (section: keyof typeof PROBE_KEYS): Points | undefined =>
    file[section] &&
    Object.entries(file[section]).map(([label, point]) => {
      if (point.length !== axes.size) {
        const names = formulas.coordinates.join(", ");
        throw new InputError(
          `${section}.${label}`,
          `is a list of ${point.length}; give one number per axis: [${names}].`,
        );
      }
      const positions = [...axes].map(([name, { range }], k) => {
        const key = `${section}.${label}.${k}`;
        const position = formulas.real(key, point[k]);
        // Two formulas for one end may round differently.
        const slack = 4 * Number.EPSILON * Math.abs(position);
        if (position < range[0] - slack || position > range[1] + slack) {
          throw new InputError(key, `is ${position}, outside the box; give ${name} from ${range[0]} to ${range[1]}.`);
        }
        return Math.min(Math.max(position, range[0]), range[1]);
      });
      return [label, positions];
    });
  return { probes: pointsOf("probes"), gradients: pointsOf("gradients") };
}

/** The values and the derivatives of a field at the probes, from the axes' own polynomials. */
export async function readProbes(grid: Grid, field: Field, { probes, gradients }: Probes): Promise<ProbeValues> {
  const readAll = async <T>(
    points: Points,
    read: (grid: Grid, field: Field, point: readonly number[]) => Promise<T>,
  ) => {
    const values: [string, T][] = [];
    for (const [name, point] of points) values.push([name, await read(grid, field, point)]);
    return Object.fromEntries(values);
  };
  return {
    ...(probes && { probes: await readAll(probes, probe) }),
    ...(gradients && { gradients: await readAll(gradients, probeGradient) }),
  };
}
