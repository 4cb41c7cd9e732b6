import { along, type Expression, mul } from "../expression/tree.js";

/** Seeded numbers, uniform with mean 0 and variance 1: a counter whose bits are mixed by multiplying and shifting. */
export function randomNumbers(seed: number): () => number {
  const mix = (word: number): number => {
    let bits = word;
    for (let round = 0; round < 3; round++) bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
    return bits ^ (bits >>> 16);
  };
  let counter = mix(seed + 1) ^ Math.floor(seed / 2 ** 32);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return (Math.sqrt(3) * mix(counter)) / 2 ** 31;
  };
}

/** A product of one random vector along each axis, with a mean square near 1. It takes no field. */
export function whiteNoise(shape: readonly number[], random: () => number): Expression {
  return mul(...shape.map((size, axis) => along(axis, Float64Array.from({ length: size }, random))));
}

/** ±1 at each node, in a fixed pattern that changes sign between most neighbours. It stands in for rounding errors. */
export function scatteredSigns(shape: readonly number[]): Expression {
  const sign = (_: number, i: number): number => ((0.6180339887 * i) % 1 < 0.5 ? 1 : -1);
  return mul(...shape.map((size, axis) => along(axis, new Float64Array(size).map(sign))));
}
