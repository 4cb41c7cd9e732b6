import { requireInteger } from "@sem/core";
import type { Written } from "../file/schema.js";
import type { Formulas } from "./formulas.js";

/** Draws that are thrown away, so that near seeds give unrelated numbers. */
const WARM_UP = 16;

/** Checks the key `seed`, and gives a maker of its noise, which starts afresh at each call. */
export function planNoise(written: Written | undefined, formulas: Formulas): () => () => number {
  const seed = formulas.whole("seed", written ?? 0);
  requireInteger("seed", seed, 0, 2 ** 32 - 1);
  return () => normalNumbers(seed);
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
