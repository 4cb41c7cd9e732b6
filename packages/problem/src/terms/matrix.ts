import { type Expression, InputError } from "@sem/core";
import { componentMatrix } from "@sem/gpe";
import * as z from "zod/mini";
import type { Setting } from "../domain/setting.js";
import { REAL, type Written } from "../file/schema.js";
import type { ScaledOperator } from "./term.js";

/** A number, or a matrix over the components. */
export const NUMBER_OR_MATRIX: z.ZodMiniType<Written | Written[][]> = z.union(
  [REAL, z.array(z.array(REAL, "a row of numbers"))],
  "a number, or a matrix over the components, such as [[100, 80], [80, 100]]",
);

/** The number of components. `key` is what needs them. */
export function componentCount(key: string, { axes }: Setting): number {
  const found = [...axes.values()].filter(({ discrete }) => discrete);
  if (found.length === 1) return found[0].size;
  throw new InputError(key, "needs one axis of components; add s: { basis: components, count: 2 } to the axes.");
}

/** A symmetric matrix over the components: one operator for its constant entries, and one for each that changes in time. */
export function planMatrix(key: string, rows: readonly (readonly Written[])[], setting: Setting): ScaledOperator[] {
  const n = componentCount(key, setting);
  if (rows.length !== n || rows.some((row) => row.length !== n)) {
    throw new InputError(key, `is not ${n} × ${n}; give one row and one column for each component.`);
  }
  const entries = rows.map((row, i) => row.map((value, j) => setting.formulas.coefficient(`${key}.${i}.${j}`, value)));
  const term = (factor: Expression, entry: (i: number, j: number) => number): ScaledOperator => {
    const matrix = rows.map((row, i) => row.map((_, j) => entry(Math.min(i, j), Math.max(i, j))));
    return { factor, arrays: 0, build: (grid) => componentMatrix(grid, matrix) };
  };
  const changing = entries.flatMap((row, i) =>
    row.flatMap((entry, j) => {
      if (!areAlike(entry, entries[j][i])) {
        throw new InputError(`${key}.${i}.${j}`, `differs from ${key}.${j}.${i}; make the matrix symmetric.`);
      }
      return j < i || typeof entry === "number" ? [] : term(entry, (a, b) => Number(a === i && b === j));
    }),
  );
  return [term(1, (i, j) => (typeof entries[i][j] === "number" ? entries[i][j] : 0)), ...changing];
}

function areAlike(a: Expression, b: Expression): boolean {
  if (typeof a === "number" && typeof b === "number") return Math.abs(a - b) <= 1e-14 * Math.abs(a);
  return JSON.stringify(a) === JSON.stringify(b);
}
