import { cpuReference } from "@sem/cpu-reference";
import fc from "fast-check";
import { expect, test } from "vitest";
import { count, expectClose, fieldOf, noise, productByDefinition, someMatrix } from "../../core/test/support.js";

const backend = await cpuReference();

test("a product worked by hand", async () => {
  const u = await fieldOf(backend, [2, 2], [1, 2, 3, 4]);
  const matrix = { rows: 2, columns: 2, values: Float64Array.of(1, 10, 0, -1) };
  backend.product(u, { axis: 0, matrix }).apply(u);
  expect([...(await u.read())]).toEqual([31, 42, -3, -4]);
  backend.product(u, { axis: 1, matrix }).apply(u);
  expect([...(await u.read())]).toEqual([451, -42, -43, 4]);
});

test("every kind of product agrees with its definition, and holds no memory afterwards", async () => {
  const length = fc.integer({ min: 1, max: 5 });
  const cases = fc.record({
    shape: fc.array(length, { minLength: 1, maxLength: 4 }),
    pick: fc.nat(11),
    length,
    sparse: fc.boolean(),
    complex: fc.constantFrom("nothing", "field", "matrix"),
    mode: fc.constantFrom("in place", "overwrite", "accumulate"),
    precision: fc.constantFrom("f64", "f32"),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ shape, pick, length, sparse, complex, mode, precision }) => {
      const axis = pick % shape.length;
      const rows = mode === "in place" ? shape[axis] : length;
      const matrix = someMatrix(rows, shape[axis], { sparse, complex: complex === "matrix" });
      const values = noise((complex === "nothing" ? 1 : 2) * count(shape), 5);
      const expected = productByDefinition(shape, axis, matrix, values);
      const before = noise(expected.length, 9).map((value) => (mode === "accumulate" ? value : Number.NaN));
      const input = await fieldOf(backend, shape, values, precision);
      const product = backend.product(input, { axis, matrix, accumulate: mode === "accumulate" });
      const output = mode === "in place" ? input : await fieldOf(backend, product.outputShape, before, precision);
      const free = backend.freeMemory;
      product.apply(input, output);
      const total = expected.map((value, k) => value + (before[k] || 0));
      expectClose(await output.read(), total, precision === "f64" ? 1e-14 : 1e-6);
      expect(backend.freeMemory).toBe(free);
      if (output !== input) expectClose(await input.read(), values, 0);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("a product refuses what does not fit", async () => {
  const u = await fieldOf(backend, [2], [1, 2]);
  const square = someMatrix(2, 2);
  const applying = (options, output) => () =>
    backend.product(u, { axis: 0, matrix: square, ...options }).apply(u, output);
  const pattern = (rowStart, columnIndex) => ({
    matrix: { ...square, rowStart: Int32Array.from(rowStart), columnIndex: Int32Array.from(columnIndex) },
  });
  expect(applying({ axis: 1 })).toThrow(/axis: is 1/);
  expect(applying({ matrix: someMatrix(2, 3) })).toThrow(/3 columns/);
  expect(applying({ matrix: { ...square, values: noise(3) } })).toThrow(/needs 4 values/);
  expect(applying({ matrix: { ...square, imaginary: noise(3) } })).toThrow(/needs 4 values/);
  expect(applying(pattern([0, 2, 4], [0, 1, 0, 2]))).toThrow(/compressed sparse rows/);
  expect(applying(pattern([0, 2, 4], [1, 0, 0, 1]))).toThrow(/compressed sparse rows/);
  expect(applying(pattern([0, 5, 4], [0, 1, 0, 1]))).toThrow(/compressed sparse rows/);
  expect(applying({ matrix: someMatrix(3, 2) })).toThrow(/use a field of shape 3/);
  expect(applying({ accumulate: true })).toThrow(/another field/);
  expect(applying({ matrix: someMatrix(2, 2, { complex: true }) })).toThrow(/use complex fields/);
  expect(applying({}, await fieldOf(backend, [2], [1, 2, 3, 4]))).toThrow(/must be real/);
  expect(applying({}, await fieldOf(backend, [2], [1, 2], "f32"))).toThrow(/is in f32/);
});
