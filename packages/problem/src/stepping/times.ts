import { requireInteger } from "@sem/core";
import { stepCount } from "@sem/splitting/internal";
import { under } from "../axes/plan.js";
import type { Written } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";

const MOST_SAMPLES = 1e6;

/** The number of equal steps to `time.end`, none longer than `time.step`. */
export function countSteps(end: number, step: number): number {
  return under("time", () => stepCount(end, step));
}

/**
 * Checks `time.samples`, and gives the start and evenly spread times. With a number of equal `steps` those are ends of
 * steps, so that recording never changes them.
 */
export function planSampleTimes(
  written: Written,
  end: number,
  steps: number | undefined,
  formulas: Formulas,
): number[] {
  const samples = formulas.whole("time.samples", written);
  requireInteger("time.samples", samples, 1, MOST_SAMPLES);
  const places = steps ?? (end === 0 ? 0 : samples);
  const count = Math.min(samples, places);
  return [0, ...Array.from({ length: count }, (_, k) => end * (Math.round(((k + 1) * places) / count) / places))];
}
