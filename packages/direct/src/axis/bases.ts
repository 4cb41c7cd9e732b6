/** Which axes are diagonalized, when and where. */
import { type Grid, MemoryError } from "@sem/core";
import { hostMemory } from "@sem/core/driver";
import { finish, finishOn, type Work } from "../eigen/work.js";
import { type AxisBasis, axisBasis } from "./basis.js";
import { jointsOf, longestCell } from "./condense.js";
import type { AxisOperator } from "./operator.js";

/** An axis up to this size can be diagonalized in under a second, with little memory. */
export const SHORT_AXIS: number = 1200;
/** A band with longer cells than this is not worth condensing. */
export const LONGEST_CELL: number = 200;
/** An axis up to this size is diagonalized as fast as it is condensed. */
const TINY_AXIS = 400;
/** Diagonalizing takes time n³: beyond this it runs from many minutes to days, with no sign of life. */
const LONGEST_DIAGONALIZED = 10_000;
/** Square f64 arrays alive at once while an axis is diagonalized. */
const SETUP_ARRAYS = 6;

/** The two precisions of a mixed grid share their axis operators, and so these. */
const BASES = new WeakMap<AxisOperator, AxisBasis>();

/** The axis that solves and low modes do not diagonalize: the longest, if it is long and banded. */
export function longAxisOf(
  { backend, single }: Pick<Grid, "backend" | "single">,
  operators: readonly AxisOperator[],
): number | undefined {
  const shape = operators.map(({ size }) => size);
  const index = shape.lastIndexOf(Math.max(...shape));
  const { size, stiffness } = operators[index];
  const least = (single?.backend ?? backend).hasFastPath("lineSolve") ? TINY_AXIS : SHORT_AXIS;
  return size > least && longestCell(jointsOf(stiffness), size) <= LONGEST_CELL ? index : undefined;
}

/** The eigendecomposition of axis k. Axes that are alike have the same object. */
export function basisOf(operators: readonly AxisOperator[], k: number, name: string): AxisBasis {
  return BASES.get(operators[k]) ?? finish(work(operators, k, name));
}

/** Diagonalizes the larger axes, but for those `skipped`, with the matrix products on the backend if that is a fast one. */
export async function diagonalize(
  { backend, names }: Grid,
  operators: readonly AxisOperator[],
  skipped: readonly (number | undefined)[] = [],
): Promise<void> {
  if (!backend.hasFastPath("transform") || !backend.precisions.includes("f64")) return;
  for (const [k, operator] of operators.entries()) {
    if (!skipped.includes(k) && operator.size > TINY_AXIS && !BASES.has(operator))
      await finishOn(backend, work(operators, k, names[k]));
  }
}

function* work(operators: readonly AxisOperator[], k: number, name: string): Work<AxisBasis> {
  const operator = operators[k];
  const twin = operators.find((other) => BASES.has(other) && operator.matches(other));
  if (!twin) requireRoom(name, operator.size);
  const basis = (twin && BASES.get(twin)) ?? (yield* axisBasis(operator));
  BASES.set(operator, basis);
  return basis;
}

function requireRoom(name: string, size: number): void {
  const bytes = SETUP_ARRAYS * 8 * size * size;
  if (size <= SHORT_AXIS || (size <= LONGEST_DIAGONALIZED && bytes <= hostMemory())) return;
  throw new MemoryError(
    `The axis ${name} has ${size} points, too many to diagonalize: that needs about ${(bytes / 1e9).toPrecision(3)} GB ` +
      `of memory, and allows ${LONGEST_DIAGONALIZED} at most. Only solves and low states do without it, on one long ` +
      "axis. Use fewer cells of a higher degree.",
  );
}
