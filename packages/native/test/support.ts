import { sparseMatrix } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { native } from "@sem/native";
import { expect } from "vitest";
import { loadAddon } from "../src/addon.js";

export const reference = await cpuReference();

/** Each instruction set of this processor, in each precision. */
export const variants = await Promise.all(
  loadAddon().instructionSets.flatMap(({ name }) =>
    ["f64", "f32"].map(async (precision) => ({
      name,
      precision,
      epsilon: precision === "f64" ? 2 ** -52 : 2 ** -23,
      backend: await native({ instructionSet: name, threads: 3 }),
    })),
  ),
);

/** Numbers in [−1, 1) from a seed. */
export function generator(seed) {
  let state = (seed >>> 0) % 2147483646 || 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return (2 * state) / 2147483647 - 1;
  };
}

export function numbers(random, length) {
  const values = new Float64Array(length);
  for (let k = 0; k < length; k++) values[k] = random();
  return values;
}

export const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1);

export const KINDS = ["dense", "band", "folds", "unfolds", "centred"];

/** A matrix of one of the KINDS. Mirror kinds are square, with `fixed` points before the mirrored ones. */
export function randomMatrix(random, kind, rows, columns, { complex = false, fixed = 0 } = {}) {
  if (kind === "band") {
    const width = Math.floor(3 * (random() + 1));
    const band = sparseMatrix(rows, columns, (add) => {
      for (let row = 0; row < rows; row++) {
        if (random() > 0.8) continue;
        for (let k = -width; k <= width; k++) add(row, (row + k + 9 * columns) % columns, random());
      }
    });
    return complex ? { ...band, imaginary: band.values.map(random) } : band;
  }
  const n = rows;
  const image = (i) => (i < fixed ? i : n - 1 + fixed - i);
  const parity = (mode) => (mode < n - Math.floor((n - fixed) / 2) ? 1 : -1);
  const part = () => {
    const a = numbers(random, rows * columns);
    if (kind === "dense") return a;
    return a.map((value, k) => {
      const [i, j] = [Math.floor(k / n), k % n];
      if (kind === "folds") return value + parity(i) * a[i * n + image(j)];
      if (kind === "unfolds") return value + parity(j) * a[image(i) * n + j];
      return value + a[image(i) * n + image(j)];
    });
  };
  return { rows, columns, values: part(), imaginary: complex ? part() : undefined };
}

/** Runs `work` on a backend and on the reference, and compares the arrays that it returns. */
export async function expectAgreement(backend, tolerance, work) {
  const [found, wanted] = [await work(backend), await work(reference)];
  expect(found.length).toBe(wanted.length);
  let largest = 0;
  let error = 0;
  wanted.forEach((value, i) => {
    largest = Math.max(largest, Math.abs(value));
    error = Math.max(error, Math.abs(value - found[i]));
  });
  expect(error).toBeLessThanOrEqual(tolerance * Math.max(largest, 1));
}

export async function filled(backend, layout, values, complex = false) {
  const field = backend.field(layout, { complex });
  await field.write(values);
  return field;
}
