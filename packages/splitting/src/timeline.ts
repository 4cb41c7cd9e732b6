import { InputError, requirePositive } from "@sem/core";

/** Equal steps from one stop to the next. */
export interface Leg {
  readonly start: number;
  readonly end: number;
  readonly steps: number;
  /** The length of a step, negative if time runs backward. */
  readonly step: number;
  /** Whether the observer is called at its end. */
  readonly observed: boolean;
}

/** A step may be longer than was asked by this share, so that rounding in 0.3/0.1 adds no step. */
const STEP_SLACK = 1e-9;
const MOST_STEPS = 1e12;

/** The fewest equal steps, none longer than `step`, that cover a span of time. */
export function stepCount(span: number, step: number): number {
  requirePositive("step", step);
  const count = Math.ceil((Math.abs(span) / step) * (1 - STEP_SLACK));
  if (!(count <= MOST_STEPS)) {
    throw new InputError("step", `is ${step}, which makes ${count.toPrecision(2)} steps; use a longer one.`);
  }
  return count;
}

/** The legs from `start` through `times` to `end`. Without `step` each is one step. */
export function legsOf(start: number, end: number, step: number | undefined, times: readonly number[]): Leg[] {
  for (const [key, value] of Object.entries({ start, end })) {
    if (!Number.isFinite(value)) throw new InputError(key, `is ${value}; use a finite number.`);
  }
  const rounding = 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));
  const direction = end < start ? -1 : 1;
  const isAfter = (time: number, other: number): boolean => direction * (time - other) >= -rounding;
  const fault = times.findIndex(
    (time, k) => !(Number.isFinite(time) && isAfter(time, times[k - 1] ?? start) && isAfter(end, time)),
  );
  if (fault >= 0) {
    throw new InputError(`times.${fault}`, `is ${times[fault]}; list times in order, from ${start} to ${end}.`);
  }
  let length = 0;
  return [...times, end].map((to, k) => {
    const from = times[k - 1] ?? start;
    const span = Math.abs(to - from) > rounding || times.length === 0 ? to - from : 0;
    const steps = step === undefined ? Number(span !== 0) : stepCount(span, step);
    // Steps that differ by the rounding of the times are one length, and share their propagators.
    if (steps > 0 && !(length !== 0 && Math.abs(steps * length - span) <= rounding)) length = span / steps;
    return { start: from, end: to, steps, step: length, observed: k < times.length };
  });
}
