import { add, along, mul } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { expect, test } from "vitest";
import { count, fieldOf, indices, noise } from "../../core/test/support.js";

const backend = await cpuReference();

test.each([[[1]], [[1024]], [[1025]], [[3, 1, 700]], [[700, 3]], [[2, 3, 2, 3, 2, 3, 2, 3, 2]]])(
  "vectors, stores and reductions agree with a loop over the shape %j",
  async (shape) => {
    const values = noise(count(shape));
    const vectors = shape.map((length, k) => noise(length, k + 2));
    const expected = indices(shape).map((index, n) => values[n] * index.reduce((sum, i, k) => sum + vectors[k][i], 0));
    const u = await fieldOf(backend, shape, values);
    const value = mul(u, add(...vectors.map((vector, k) => along(k, vector))));
    const kernel = backend.kernel(u, { assign: [[u, value]], sums: { sum: value }, maxima: { max: add(value, -99) } });
    // The values have so few digits that no sum rounds.
    expect(await kernel.reduce()).toEqual({ sum: expected.reduce((a, b) => a + b), max: Math.max(...expected) - 99 });
    expect([...(await u.read())]).toEqual(expected);
  },
);

test.each([0, 1500, 2999])("a maximum passes on a NaN at node %i", async (node) => {
  const u = await fieldOf(backend, [3000], noise(3000).with(node, Number.NaN));
  expect((await backend.kernel(u, { maxima: { max: u } }).reduce()).max).toBeNaN();
});

test("a sum of a million terms keeps 13 digits, in f32 too", async () => {
  const { sum } = await backend.kernel({ shape: [1000, 1000], precision: "f32" }, { sums: { sum: 0.1 } }).reduce();
  expect(Math.abs(sum / 1e5 - 1)).toBeLessThan(1e-13);
});

test("a read gives the values at the time of the call, and shares no memory", async () => {
  const values = Float64Array.of(1, 2);
  const u = await fieldOf(backend, [2], values);
  values.fill(0);
  const early = u.read();
  backend.kernel(u, { assign: [[u, 7]] }).run();
  expect([...(await early), ...(await u.read())]).toEqual([1, 2, 7, 7]);
});
