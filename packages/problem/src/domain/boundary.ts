import { type Expression, type Grid, InputError, isComplex, substitute } from "@sem/core";
import { type BoundaryData, type BoundaryValues, boundaryData } from "@sem/poisson";
import type { Setting } from "./setting.js";

/** Boundary values that have been checked, and are not all 0. */
export interface BoundaryPlan {
  /** By axis, as `@sem/poisson` takes them. */
  readonly values: BoundaryValues;
  /** The key of the first of them. */
  readonly key: string;
  readonly complex: boolean;
  /** Each as a formula of the coordinates along its face. */
  readonly formulas: readonly Expression[];
  /** Runs `work`, and gives an `InputError` about the data its key in the file. */
  naming<T>(work: () => Promise<T>): Promise<T>;
  /** Samples them for a grid of unknowns. */
  sample(grid: Grid): Promise<BoundaryData>;
}

/** Reads the values at the ends of the axes. There is no plan if all are 0. */
export function planBoundary({ axes, formulas }: Setting): BoundaryPlan | undefined {
  const values: Record<string, [Expression, Expression]> = {};
  const keys = new Map<string, string>();
  const onFaces: Expression[] = [];
  for (const [name, { ends, range }] of axes) {
    for (const [side, { key, value }] of (ends ?? []).entries()) {
      const formula = formulas.expression(key, value);
      if (formula === 0) continue;
      values[name] = Object.hasOwn(values, name) ? values[name] : [0, 0];
      values[name][side] = formula;
      keys.set(`boundary.${name}.${side}`, key);
      onFaces.push(
        substitute(formula, (leaf) => (leaf.kind === "coordinate" && leaf.name === name ? range[side] : leaf)),
      );
    }
  }
  const [key] = keys.values();
  if (key === undefined) return undefined;
  const naming: BoundaryPlan["naming"] = (work) =>
    work().catch((error: unknown) => {
      const own = error instanceof InputError && keys.get(error.key);
      throw own ? new InputError(own, error.detail) : error;
    });
  const sample = (grid: Grid): Promise<BoundaryData> => naming(() => boundaryData(grid, values));
  return { values, key, complex: onFaces.some((formula) => isComplex(formula)), formulas: onFaces, naming, sample };
}
