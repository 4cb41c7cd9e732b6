import { InputError, requireInteger } from "@sem/core";
import * as z from "zod/mini";
import { didYouMean, optional, REAL, required, section, type ValuesOf, WHOLE, word } from "../file/schema.js";
import type { CONSTANT_KEYS, Formulas } from "../formulas/formulas.js";

const MOST_POINTS = 10_000;

const SWEEP = section(
  {
    constant: required(z.string("the name of a constant"), "The constant to scan."),
    values: optional(z.array(REAL, "a list of numbers, such as [0, 10, 100]"), "Its values, in order."),
    from: optional(REAL, "Its first value, in place of values."),
    to: optional(REAL, "Its last value."),
    points: optional(WHOLE, "How many values, the first and the last included."),
    spacing: optional(word(["linear", "log"]), "How they are spread. The default is linear."),
    start: optional(word(["last", "fresh"]), "Whether a point starts from the last one's state, which is the default."),
  },
  "a constant and its values, such as { constant: g, from: 0, to: 100, points: 11 }",
);

/** The key that scans a constant. */
export const SWEEP_KEYS = {
  sweep: optional(SWEEP, "Runs the problem for each value of a constant, and gives a table."),
} as const;

/** The key `sweep`, checked. */
export interface SweepPlan {
  /** The name of the constant that is scanned. */
  readonly constant: string;
  /** Its values, in order. */
  readonly values: readonly number[];
  /** Whether a point is to start from the fields of the one before. */
  readonly continues: boolean;
}

/** Reads the values of a sweep. */
export function planSweep(
  { sweep, constants = {} }: ValuesOf<typeof SWEEP_KEYS & typeof CONSTANT_KEYS>,
  formulas: Formulas,
): SweepPlan | undefined {
  if (!sweep) return undefined;
  const { constant, values, from, to, points, spacing, start = "last" } = sweep;
  if (!Object.hasOwn(constants, constant)) {
    const mend = didYouMean(constant, Object.keys(constants)) ?? "give it a value under constants too.";
    throw new InputError("sweep.constant", `is ${JSON.stringify(constant)}, which is not a constant; ${mend}`);
  }
  const plan = (list: number[]): SweepPlan => ({ constant, values: list, continues: start === "last" });
  const spread = Object.entries({ from, to, points });
  if (values) {
    const [extra] = [...spread, ["spacing", spacing]].find(([, value]) => value !== undefined) ?? [];
    if (extra) throw new InputError(`sweep.${extra}`, "does not go with values; remove one of them.");
    if (values.length === 0 || values.length > MOST_POINTS) {
      throw new InputError("sweep.values", `is a list of ${values.length}; give from 1 to ${MOST_POINTS} numbers.`);
    }
    return plan(values.map((value, k) => formulas.real(`sweep.values.${k}`, value)));
  }
  if (from === undefined || to === undefined || points === undefined) {
    const [missing] = spread.find(([, value]) => value === undefined) ?? [];
    throw new InputError(`sweep.${missing}`, "is missing; give from, to and points, or a list of values.");
  }
  const [first, last] = [formulas.real("sweep.from", from), formulas.real("sweep.to", to)];
  const count = formulas.whole("sweep.points", points);
  requireInteger("sweep.points", count, 2, MOST_POINTS);
  if (spacing === "log" && !(last / first > 0 && last / first < Infinity)) {
    throw new InputError("sweep.spacing", "is log, but from and to are not of one sign; change them, or use linear.");
  }
  const at = (share: number): number =>
    spacing === "log" ? first * (last / first) ** share : first * (1 - share) + last * share;
  // Rounding would otherwise show in the table, and spoil a value that should be whole.
  return plan(Array.from({ length: count }, (_, k) => Number(at(k / (count - 1)).toPrecision(15))));
}
