import { InputError } from "@sem/core";
import { type EvolveOptions, SCHEME_NAMES } from "@sem/splitting";
import * as z from "zod/mini";
import { optional, REAL, required, section, type ValuesOf, WHOLE, type Written, word } from "../../file/schema.js";
import type { Formulas } from "../../formulas/formulas.js";
import { countSteps, planSampleTimes } from "../../stepping/times.js";

const NAMES = ["exact", ...SCHEME_NAMES] as const;
const SHARES = z.array(REAL, "a list of shares of the step, such as [0.5, 0.5]");
const SCHEME_WANTED = `one of ${NAMES.join(", ")}, or a table such as { a: [0, 1], b: [0.5, 0.5] }`;
const TABLE = section(
  {
    a: required(SHARES, "The shares of the step for which the separable part acts. It comes first."),
    b: required(SHARES, "The shares of the step for which the rest acts."),
  },
  SCHEME_WANTED,
);

/** The key that says how far to go, and how. */
export const TIME_KEYS = {
  time: required(
    section(
      {
        end: required(REAL, "The time to reach from 0. It may be negative."),
        step: optional(
          REAL,
          "The longest step. Without tolerance the steps are equal. The exact propagator needs none.",
        ),
        tolerance: optional(REAL, "Asks for adaptive steps, whose errors relative to ‖ψ‖ add up to no more than this."),
        scheme: optional(
          z.union([word(NAMES), TABLE], SCHEME_WANTED),
          "The splitting scheme. The default is exact if nothing is left to split, strang with damping, and otherwise blanes-moan4.",
        ),
        nodes: optional(WHOLE, "The number M of Gauss nodes of qhop and magnus2. The default is 3."),
        samples: optional(WHOLE, "How many times after the start to record the norm, the energy and the observables."),
      },
      "the end and the step, such as { end: 1, step: 0.01 }",
    ),
    "The span of time and its steps.",
  ),
} as const;

/** The options of `evolve` that `time` gives. */
export type TimePlan = Pick<EvolveOptions, "end" | "step" | "tolerance" | "scheme" | "nodes" | "times">;

/** Checks the key `time`. */
export function planTime({ time }: ValuesOf<typeof TIME_KEYS>, formulas: Formulas): TimePlan {
  const end = formulas.real("time.end", time.end);
  const step = time.step === undefined ? undefined : formulas.positive("time.step", time.step);
  const steps = step === undefined ? undefined : countSteps(end, step);
  const tolerance = time.tolerance === undefined ? undefined : formulas.positive("time.tolerance", time.tolerance);
  const nodes = time.nodes === undefined ? undefined : formulas.whole("time.nodes", time.nodes);
  const shares = (name: string, list: Written[]): number[] =>
    list.map((value, k) => formulas.real(`time.scheme.${name}.${k}`, value));
  const scheme =
    typeof time.scheme === "object" ? { a: shares("a", time.scheme.a), b: shares("b", time.scheme.b) } : time.scheme;
  const plan = { end, step, tolerance, scheme, nodes };
  if (time.samples === undefined) return plan;
  return { ...plan, times: planSampleTimes(time.samples, end, tolerance === undefined ? steps : undefined, formulas) };
}

/** Throws unless `time` can serve for an H that has to be split. `cause` says why it has to. */
export function requireSteps({ step, tolerance, scheme }: TimePlan, cause: string): void {
  if (scheme === "exact") {
    throw new InputError("time.scheme", `is exact, but ${cause}; choose a splitting scheme, or leave the key out.`);
  }
  if (step !== undefined || tolerance !== undefined) return;
  throw new InputError("time.step", `is missing, and ${cause}; give one, such as 0.01, or time.tolerance.`);
}
