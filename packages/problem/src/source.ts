import { InputError, isComplex, type NodalValues } from "@sem/core";
import { requireInteger } from "@sem/core/internal";
import { FORMULA, optional, required, type ValuesOf, WHOLE } from "./file/schema.js";
import type { CONSTANT_KEYS, Formulas } from "./formulas.js";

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
/** Draws that are thrown away, so that near seeds give unrelated numbers. */
const WARM_UP = 16;

/** Reads the source. A constant or an axis that is named `random` keeps its meaning. */
export function planSource(file: ValuesOf<typeof SOURCE_KEYS & typeof CONSTANT_KEYS>, formulas: Formulas): SourcePlan {
  const named = Object.hasOwn(file.constants ?? {}, RANDOM) || formulas.coordinates.includes(RANDOM);
  if (file.source === RANDOM && !named) {
    const seed = formulas.whole("seed", file.seed ?? 0);
    requireInteger("seed", seed, 0, 2 ** 32 - 1);
    // A grid calls a function once for each node, in C order, and writes the values a block at a time.
    return { complex: false, values: () => normalNumbers(seed) };
  }
  if (file.seed !== undefined) {
    throw new InputError("seed", "has no use with a source that is a formula; remove it, or give source: random.");
  }
  const expression = formulas.expression("source", file.source);
  return { complex: isComplex(expression), values: () => expression };
}

/** Independent standard normal numbers, by Marsaglia's polar method. */
function normalNumbers(seed: number): () => number {
  const uniform = uniformNumbers(seed);
  return () => {
    for (;;) {
      const u = uniform();
      const v = uniform();
      const square = u * u + v * v;
      if (square > 0 && square < 1) return u * Math.sqrt((-2 * Math.log(square)) / square);
    }
  };
}

/** Numbers in [−1, 1) from Doty-Humphrey's generator sfc32, whose 128 bits of state outlast any grid. */
function uniformNumbers(seed: number): () => number {
  const state = Int32Array.of(0, seed, 0, 1);
  const next = (): number => {
    const bits = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + bits;
    return bits / 2 ** 31;
  };
  for (let draw = 0; draw < WARM_UP; draw++) next();
  return next;
}
