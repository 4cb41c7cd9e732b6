import { forEachEntry, sparseMatrix } from "@sem/core";
import { Backend } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import { expect } from "vitest";

/** The reference backend, with the members of its driver that `change` returns replaced. */
export async function alteredBackend(change) {
  const { driver } = await cpuReference();
  return new Backend({ ...driver, ...change(driver) });
}

/** Repeatable numbers between −1 and 1, exact in f32. */
export function noise(length, seed = 1) {
  let state = seed + 12345;
  return Float64Array.from({ length }, () => {
    state = (state * 48271) % 2147483647;
    return (state % 2 ** 16) / 2 ** 15 - 1;
  });
}

export const count = (shape) => shape.reduce((size, length) => size * length, 1);

export async function fieldOf(backend, shape, values, precision = "f64") {
  const field = backend.field({ shape, precision }, { complex: values.length === 2 * count(shape) });
  await field.write(values);
  return field;
}

export function someMatrix(rows, columns, { sparse = false, complex = false, seed = 1 } = {}) {
  const values = noise(rows * columns, seed);
  const dense = { rows, columns, values };
  const thin = (add) => forEachEntry(dense, (i, j, value) => value > -0.2 && add(i, j, value));
  const matrix = sparse ? sparseMatrix(rows, columns, thin) : dense;
  return complex ? { ...matrix, imaginary: noise(matrix.values.length, seed + 1) } : matrix;
}

/** The indices of each node, in C order. */
export function indices(shape) {
  return shape.reduce((all, n) => all.flatMap((index) => Array.from({ length: n }, (_, i) => index.concat(i))), [[]]);
}

/** The product along an axis, entry by entry from its definition. Complex values are interleaved. */
export function productByDefinition(shape, axis, matrix, values) {
  const parts = values.length / count(shape);
  const flat = (index) => index.reduce((place, i, k) => place * shape[k] + i, 0);
  return indices(shape.with(axis, matrix.rows)).flatMap((index) => {
    const sum = [0, 0];
    forEachEntry(matrix, (row, column, a, k) => {
      if (row !== index[axis]) return;
      const place = parts * flat(index.with(axis, column));
      const [b, re, im] = [matrix.imaginary?.[k] ?? 0, values[place], parts === 2 ? values[place + 1] : 0];
      sum[0] += a * re - b * im;
      sum[1] += a * im + b * re;
    });
    return sum.slice(0, parts);
  });
}

export function expectClose(actual, expected, tolerance = 1e-13) {
  expect(actual.length).toBe(expected.length);
  const error = Array.from(actual).reduce((most, value, k) => Math.max(most, Math.abs(value - expected[k])), 0);
  expect(error).toBeLessThanOrEqual(tolerance);
}
