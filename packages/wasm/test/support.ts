import { onTestFinished } from "vitest";
import { wasm } from "../src/index.js";

/** A backend that lasts as long as the test. */
export async function start(options) {
  const backend = await wasm(options);
  onTestFinished(() => backend.dispose());
  return backend;
}

/** Seeded numbers between −1 and 1. */
export function noise(length, seed = 1) {
  let state = seed;
  return new Float64Array(length).map(() => {
    state = (state * 48271) % 2147483647;
    return state / 2 ** 30 - 1;
  });
}
