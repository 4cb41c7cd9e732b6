import { type Expression, type Grid, InputError, type Operator, type Owned, type Scope } from "@sem/core";
import { type OperatorSum, operatorSum } from "@sem/direct";
import { componentMatrix } from "@sem/gpe";
import * as z from "zod/mini";
import { REAL, type Written } from "../file/schema.js";
import type { Setting } from "../tasks/task.js";

/** A term that is not pointwise, checked but not built. */
export interface Term {
  /** A number, or a function of the time. */
  readonly factor: Expression;
  /** The real full-size arrays that it holds. */
  readonly arrays: number;
  /** Whether it makes real fields complex. */
  readonly complex?: boolean;
  build(grid: Grid): Operator & Owned;
}

/** A number, or a matrix over the components. */
export const NUMBER_OR_MATRIX: z.ZodMiniType<Written | Written[][]> = z.union(
  [REAL, z.array(z.array(REAL, "a row of numbers"))],
  "a number, or a matrix over the components, such as [[100, 80], [80, 100]]",
);

/** The sum of the terms, if there are any. It and its parts are given to the scope. */
export function buildTerms(grid: Grid, terms: readonly Term[], scope: Pick<Scope, "own">): OperatorSum | undefined {
  if (terms.length === 0) return undefined;
  return scope.own(operatorSum(terms.map(({ factor, build }) => ({ factor, operator: scope.own(build(grid)) }))));
}

/** The real full-size arrays that the sum of the terms holds, when it acts on fields of `parts` arrays. */
export function termArrays(terms: readonly Term[], parts: number): number {
  return terms.reduce((sum, { arrays }) => sum + arrays, terms.length > 1 ? parts : 0);
}

/** The number of components. `key` is what needs them. */
export function componentCount(key: string, { axes }: Setting): number {
  const found = [...axes.values()].filter(({ discrete }) => discrete);
  if (found.length === 1) return found[0].size;
  throw new InputError(key, "needs one axis of components; add s: { basis: components, count: 2 } to the axes.");
}

/** A symmetric matrix over the components: one term for its constant entries, and one for each that changes in time. */
export function planMatrix(key: string, rows: readonly (readonly Written[])[], setting: Setting): Term[] {
  const n = componentCount(key, setting);
  if (rows.length !== n || rows.some((row) => row.length !== n)) {
    throw new InputError(key, `is not ${n} × ${n}; give one row and one column for each component.`);
  }
  const entries = rows.map((row, i) => row.map((value, j) => setting.formulas.coefficient(`${key}.${i}.${j}`, value)));
  const term = (factor: Expression, entry: (i: number, j: number) => number): Term => {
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
