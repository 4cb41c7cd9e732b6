import { InputError } from "@sem/core";
import type { Separable } from "@sem/direct";

/** The β of a step (A + β)⁻¹, from the least and the greatest slope at the nodes: their mean, either one, their sum, or a constant. */
export type ShiftRule = "midpoint" | "max" | "min" | "sum" | number;

const RULES: Readonly<Record<Exclude<ShiftRule, number>, (low: number, high: number) => number>> = {
  midpoint: (low, high) => (low + high) / 2,
  max: (_, high) => high,
  min: (low) => low,
  sum: (low, high) => low + high,
};

/** In units of the operator's zero-point energy: the least eigenvalue that A + β may have, and the least it is raised to. */
const GAP = { least: 1e-6, raised: 0.1 } as const;

/** Throws unless it is a rule. */
export function checkShift(rule: ShiftRule): void {
  if (Number.isFinite(rule) || Object.hasOwn(RULES, rule)) return;
  throw new InputError("shift", `is ${rule}; use a number, or one of ${Object.keys(RULES).join(", ")}.`);
}

/** The energies of the linear part. */
export type Levels = Pick<Separable, "lowest" | "zeroPoint" | "normBound">;

/** Those of D·A, over all values of D. */
export function levelsOf({ lowest, zeroPoint, normBound }: Levels, diffusion: readonly number[]): Levels {
  const [least, most] = [Math.min(...diffusion), Math.max(...diffusion)];
  return { lowest: Math.min(least * lowest, most * lowest), zeroPoint: most * zeroPoint, normBound: most * normBound };
}

/** The shift by a rule, raised where that would leave A + β indefinite or singular. */
export function shiftOf(rule: ShiftRule, low: number, high: number, { lowest, zeroPoint, normBound }: Levels): number {
  // With slopes below −lowest left out, the midpoint keeps every eigenvalue of (A + β)⁻¹J below 2.
  const shift = typeof rule === "number" ? rule : RULES[rule](Math.max(low, -lowest), Math.max(high, -lowest));
  const least = Math.max(GAP.least * zeroPoint, 16 * Number.EPSILON * normBound);
  if (lowest + shift > least) return shift;
  return Math.max(Math.abs(lowest + high), (high - low) / 2, GAP.raised * zeroPoint, least) - lowest;
}
