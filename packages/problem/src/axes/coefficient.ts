import { evaluate, InputError, leavesOf } from "@sem/core";
import { type QkOptions, qk, qkSize } from "@sem/qk";
import * as z from "zod/mini";
import { FORMULA, REAL, type Written } from "../file/schema.js";
import type { Formulas } from "../formulas.js";
import { under } from "./plan.js";

/** The coefficient of an axis. */
export const COEFFICIENT: z.ZodMiniType<Written | Written[]> = z.union(
  [FORMULA, z.array(REAL)],
  "a formula of this axis's coordinate, or a list with one number per cell",
);

/** Checks the coefficient of the axis at `path`. The function that it returns adds it to the options. */
export function planCoefficient(
  path: string,
  written: Written | Written[] | undefined,
  options: QkOptions,
  formulas: Formulas,
): () => QkOptions {
  if (written === undefined) return () => options;
  const key = `${path}.coefficient`;
  if (Array.isArray(written)) {
    const layered = { ...options, coefficient: written.map((value, k) => formulas.positive(`${key}.${k}`, value)) };
    under(path, () => qkSize(layered));
    return () => layered;
  }
  const name = path.slice(path.indexOf(".") + 1);
  const formula = formulas.realExpression(key, written, "give a real one.");
  for (const leaf of leavesOf(formula)) {
    if (leaf.kind !== "coordinate" || leaf.name === name) continue;
    throw new InputError(key, `depends on ${leaf.name}; the coefficient of this axis may use ${name} alone.`);
  }
  return () => {
    // A formula is evaluated much faster at all points together, so a first pass collects them.
    const places = new Map<number, number>();
    const note = (x: number): number => {
      if (!places.has(x)) places.set(x, places.size);
      return 1;
    };
    qk({ ...options, coefficient: note });
    const values = evaluate(formula, { [name]: Float64Array.from(places.keys()) }).real;
    return { ...options, coefficient: (x) => values[values.length === 1 ? 0 : (places.get(x) as number)] };
  };
}
