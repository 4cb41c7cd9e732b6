import { type Expression, evaluate, InputError, leavesOf } from "@sem/core";
import { type QkOptions, qk, qkSize } from "@sem/qk";
import * as z from "zod/mini";
import { FORMULA, REAL, type Written } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";
import { type AxisPlan, under } from "./plan.js";

/** The coefficient of an axis. */
export const COEFFICIENT: z.ZodMiniType<Written | Written[]> = z.union(
  [FORMULA, z.array(REAL)],
  "a formula of this axis's coordinate, or a list with one number per cell",
);

/** A formula is searched for jumps at this many points of its axis, and at no fewer than FEWEST_SAMPLES in a cell. */
const SAMPLES = 2 ** 13;
const FEWEST_SAMPLES = 8;
/** A jump is a relative step above LEAST_JUMP that is this many times the steps before and after it. */
const ABRUPT = 8;
const LEAST_JUMP = 1e-4;

/** Checks the coefficient of the axis `name`, whose other options are given. */
export function planCoefficient(
  name: string,
  written: Written | Written[] | undefined,
  options: QkOptions,
  formulas: Formulas,
): AxisPlan["coefficient"] {
  if (written === undefined) return undefined;
  const key = `axes.${name}.coefficient`;
  if (Array.isArray(written)) {
    const coefficient = written.map((value, k) => formulas.positive(`${key}.${k}`, value));
    under(`axes.${name}`, () => qkSize({ ...options, coefficient }));
    return coefficient;
  }
  const formula = formulas.realExpression(key, written, "give a real one.");
  const leaves = leavesOf(formula);
  for (const leaf of leaves) {
    if (leaf.kind !== "coordinate" || leaf.name === name) continue;
    throw new InputError(key, `depends on ${leaf.name}; the coefficient of this axis may use ${name} alone.`);
  }
  return leaves.length > 0 ? formula : formulas.positive(key, written);
}

/** Whether a coefficient is one number per cell. */
export function isLayers(coefficient: AxisPlan["coefficient"]): coefficient is readonly number[] {
  return Array.isArray(coefficient);
}

/** The options of the axis `name` with its coefficient. */
export function withCoefficient(options: QkOptions, name: string, coefficient: AxisPlan["coefficient"]): QkOptions {
  if (coefficient === undefined || isLayers(coefficient)) return { ...options, coefficient };
  if (typeof coefficient === "number") return { ...options, coefficient: () => coefficient };
  // A formula is evaluated much faster at all points together, so a first pass collects them.
  const places = new Map<number, number>();
  const note = (x: number): number => {
    if (!places.has(x)) places.set(x, places.size);
    return 1;
  };
  qk({ ...options, coefficient: note });
  const values = valuesAt(coefficient, name, Float64Array.from(places.keys()));
  return { ...options, coefficient: (x) => values[places.get(x) as number] };
}

/** For each cell between `edges`, the value of the layer that holds its middle. The layers lie between `borders`. */
export function layersOn<T>(values: readonly T[], borders: readonly number[], edges: readonly number[]): T[] {
  let layer = 0;
  return edges.slice(1).map((end, cell) => {
    while (layer + 1 < values.length && borders[layer + 1] < (edges[cell] + end) / 2) layer++;
    return values[layer];
  });
}

/** A warning for each axis whose coefficient jumps inside a cell, where no polynomial can follow the solution's kink. */
export function jumpWarnings(axes: ReadonlyMap<string, AxisPlan>): string[] {
  return [...axes].flatMap(([name, { coefficient = 1, edges }]) => {
    if (typeof coefficient === "number" || isLayers(coefficient) || !edges) return [];
    const place = firstJump(coefficient, name, edges());
    if (place === undefined) return [];
    return `axes.${name}.coefficient jumps inside a cell, near ${name} = ${Number(place.toPrecision(3))}, which costs most digits of the answer. Put an edge on each jump.`;
  });
}

/** A place where a formula of the coordinate `name` jumps inside a cell, if there is one. */
export function firstJump(formula: Expression, name: string, edges: readonly number[]): number | undefined {
  const cells = edges.length - 1;
  const count = Math.max(Math.floor(SAMPLES / cells), FEWEST_SAMPLES);
  const points = new Float64Array(cells * count).map((_, k) => {
    const cell = Math.floor(k / count);
    return edges[cell] + ((edges[cell + 1] - edges[cell]) * ((k % count) + 0.5)) / count;
  });
  const logs = valuesAt(formula, name, points).map(Math.log);
  // The step from point k to the next of its cell.
  const step = (k: number): number => ((k + 1) % count === 0 ? 0 : Math.abs(logs[k + 1] - logs[k]));
  const k = points.findIndex((_, k) => step(k) > Math.max(LEAST_JUMP, ABRUPT * step(k - 1), ABRUPT * step(k + 1)));
  return k < 0 ? undefined : (points[k] + points[k + 1]) / 2;
}

function valuesAt(formula: Expression, name: string, points: Float64Array): Float64Array {
  return evaluate(formula, { [name]: points }).real;
}
