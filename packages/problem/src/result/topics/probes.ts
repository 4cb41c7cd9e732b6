import type { CommonResult } from "../common.js";
import { formatter, table } from "../format.js";
import type { Cell, Topic } from "../topic.js";

/** What a task with the keys `probes` and `gradients` adds to its result. */
export interface ProbeValues {
  /** With `probes`: the solution at each point, by name. A complex value is `[real, imaginary]`. */
  readonly probes?: Readonly<Record<string, number | readonly [number, number]>>;
  /** With `gradients`: the derivatives of the solution along the axes at each point, by name. */
  readonly gradients?: Readonly<Record<string, readonly (number | readonly [number, number])[]>>;
}

/** A real number, or a real and an imaginary part. */
type Value = number | readonly number[];

/** The solution at points. */
export const PROBES: Topic<ProbeValues> = {
  lines: (result) =>
    pointTable(
      ["probe", "value"],
      Object.entries(result.probes ?? {}).map(([name, value]) => [name, [value]]),
      result,
    ),
  tables: ({ probes = {} }) => ({
    probes: [
      ["probe", "real", "imaginary"],
      ...Object.entries(probes).map(([name, value]) => [name, ...bothParts(value)]),
    ],
  }),
  cells: ({ probes = {} }) =>
    Object.entries(probes).flatMap(([name, value]) => cellsOf("probe", `probes.${name}`, value)),
  facts: ({ probes = {} }, digits) => Object.entries(probes).map(([name, value]) => [name, listed(value, digits)]),
};

/** The derivatives of the solution at points. */
export const GRADIENTS: Topic<ProbeValues> = {
  lines: (result) => pointTable(["gradient", "along each axis"], Object.entries(result.gradients ?? {}), result),
  tables: ({ gradients = {} }, coordinates) => ({
    gradients: [
      ["probe", "axis", "real", "imaginary"],
      ...Object.entries(gradients).flatMap(([name, slopes]) =>
        slopes.map((slope, k) => [name, coordinates[k], ...bothParts(slope)]),
      ),
    ],
  }),
  cells: ({ gradients = {} }) =>
    Object.entries(gradients).flatMap(([name, slopes]) =>
      slopes.flatMap((slope, k) => cellsOf("gradient", `gradients.${name}.${k}`, slope)),
    ),
  facts: ({ gradients = {} }, digits) =>
    Object.entries(gradients).map(([name, slopes]) => [
      `∇ ${name}`,
      slopes.map((slope) => listed(slope, digits)).join("; "),
    ]),
};

function bothParts(value: Value): readonly number[] {
  return typeof value === "number" ? [value, 0] : value;
}

function listed(value: Value, digits: (value: number) => string): string {
  return [value].flat().map(digits).join(", ");
}

function cellsOf(group: string, name: string, value: Value): Cell[] {
  if (typeof value === "number") return [{ group, name, value }];
  return value.map((part, k) => ({ group, name: `${k === 0 ? "real" : "imag"}(${name})`, value: part }));
}

/** Some real or complex values at each point. */
function pointTable(
  header: readonly string[],
  points: readonly (readonly [string, readonly Value[]])[],
  { residual = 0, precision }: CommonResult,
): string[] {
  const format = formatter(
    points.flatMap(([, values]) => values.flat()),
    precision,
  );
  const text = (value: Value): string => {
    const [re, im] = [value].flat().map((part) => format(part, residual));
    return im === undefined ? re : `${re} + ${im}i`.replace("+ -", "- ");
  };
  return points.length === 0
    ? []
    : table([header, ...points.map(([name, values]) => [name, values.map(text).join(", ")])]);
}
