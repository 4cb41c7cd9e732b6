import { abs2, call, div, type Expression, type Field, type Grid, type Precision, sub } from "@sem/core";
import { FORMULA, optional } from "../file/schema.js";
import type { SolutionError } from "../result/topics/error.js";

/** The key that asks for the error. */
export const EXACT_KEYS = {
  exact: optional(FORMULA, "The exact solution, to measure the error against."),
} as const;

/** An exact solution that is finite at every node. It stays a formula, and takes no array. */
export interface Exact {
  readonly expression: Expression;
  /** Its largest modulus. */
  readonly largest: number;
}

/** Numbers up to this, and down to its inverse, can be squared and summed. */
const SAFE_RANGE: Readonly<Record<Precision, number>> = { f64: 1e140, f32: 1e12 };

/** Checks the exact solution at the nodes, so that a fault in it is found before the work is done. */
export async function checkExact(grid: Grid, expression: Expression, warnings: string[]): Promise<Exact> {
  const { largest, faults } = await grid.compute({
    maxima: { largest: call("abs", expression), faults: sub(1, call("finite", expression)) },
  });
  if (faults) await grid.requireFinite(expression, "exact");
  if (largest === 0) warnings.push("exact is zero at every node, so error.l2 and error.nodal are absolute.");
  return { expression, largest };
}

/** The error of `solution`. Values are scaled before they are squared, so the problem's units do not matter. */
export async function measureError(grid: Grid, solution: Field, exact: Exact): Promise<SolutionError> {
  const difference = sub(solution, exact.expression);
  const unit = exact.largest || 1;
  const exactSquare = abs2(div(exact.expression, unit));
  const measure = async (scale: number): Promise<SolutionError> => {
    const square = abs2(div(difference, scale));
    const { l2, exactL2, nodal, exactNodal, max } = await grid.compute({
      integrals: { l2: square, exactL2: exactSquare },
      sums: { nodal: square, exactNodal: exactSquare },
      maxima: { max: call("abs", difference) },
    });
    const ratio = (error: number, size: number): number => (scale / unit) * Math.sqrt(error / (size || 1));
    return { l2: ratio(l2, exactL2), nodal: ratio(nodal, exactNodal), max };
  };
  const error = await measure(unit);
  const safe = SAFE_RANGE[grid.precision];
  const outOfRange = error.max / unit > safe || error.max / unit < 1 / safe;
  return outOfRange && error.max > 0 && Number.isFinite(error.max) ? measure(error.max) : error;
}
