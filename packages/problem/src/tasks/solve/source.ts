import { InputError, isComplex, type NodalValues } from "@sem/core";
import { FORMULA, optional, required, type ValuesOf, WHOLE } from "../../file/schema.js";
import type { CONSTANT_KEYS, Formulas } from "../../formulas/formulas.js";
import { planNoise } from "../../formulas/noise.js";

/** The keys that give the right-hand side. */
export const SOURCE_KEYS = {
  source: required(FORMULA, "The right-hand side of Hu = source: a formula, or random for noise at every node."),
  seed: optional(WHOLE, "Which noise source: random gives, from 0 to 4294967295. The default is 0."),
} as const;

/** A right-hand side whose keys have been checked. */
export interface SourcePlan {
  readonly complex: boolean;
  /** Its values, to be sampled once. */
  values(): NodalValues;
}

const RANDOM = "random";

/** Reads the source. A constant or an axis that is named `random` keeps its meaning. */
export function planSource(file: ValuesOf<typeof SOURCE_KEYS & typeof CONSTANT_KEYS>, formulas: Formulas): SourcePlan {
  const named = Object.hasOwn(file.constants ?? {}, RANDOM) || formulas.coordinates.includes(RANDOM);
  if (file.source === RANDOM && !named) {
    // A grid calls a function once for each node, in C order, and writes the values a block at a time.
    return { complex: false, values: planNoise(file.seed, formulas) };
  }
  if (file.seed !== undefined) {
    throw new InputError("seed", "has no use with a source that is a formula; remove it, or give source: random.");
  }
  const expression = formulas.expression("source", file.source);
  return { complex: isComplex(expression), values: () => expression };
}
