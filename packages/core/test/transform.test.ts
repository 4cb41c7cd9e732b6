import { add, along, call, contract, mul, variable } from "@sem/core";
import { Backend } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  alteredBackend,
  count,
  expectClose,
  fieldOf,
  indices,
  noise,
  productByDefinition,
  someMatrix,
} from "./support.js";

const backend = await cpuReference();

/** A fast path that follows the driver's contract to the letter. */
const fused = await alteredBackend((driver) => ({
  prepareTransform: ({ shape, forward, multiplier, backward, complex }) => ({
    dispose: () => {},
    run: (input, output, scalars) => {
      expect([input.length, output.length]).toEqual(complex ? [2, 2] : [1, 1]);
      const multiply = (matrices, from) => {
        const values = [...from[0].data.keys()].flatMap((k) => from.map(({ data }) => data[k]));
        for (const [k, value] of alongAxes(shape, matrices, values).entries()) {
          output[k % from.length].data[Math.floor(k / from.length)] = value;
        }
      };
      multiply(forward, input);
      if (multiplier) {
        const lambda = { format: "f64", data: Float64Array.from(sums(shape, multiplier.spectrum)) };
        driver.prepareProgram(multiplier.program).run([lambda, ...output], scalars);
      }
      multiply(backward, output);
    },
  }),
}));
const declining = await alteredBackend(() => ({ prepareTransform: () => undefined }));

function alongAxes(shape, matrices, values) {
  return matrices.reduce((u, matrix, axis) => (matrix ? productByDefinition(shape, axis, matrix, u) : u), [...values]);
}

function sums(shape, spectrum) {
  return indices(shape).map((index) => index.reduce((sum, i, k) => sum + spectrum[k][i], 0));
}

const FACTORS = {
  none: { value: () => [1, 0] },
  constant: { expression: () => 3, value: () => [3, 0] },
  shifted: { expression: (lambda) => add(lambda, variable("s")), value: (lambda) => [lambda + 0.5, 0] },
  phase: {
    expression: (lambda) => call("exp", call("complex", 0, mul(lambda, variable("s")))),
    value: (lambda) => [Math.cos(lambda / 2), Math.sin(lambda / 2)],
  },
};

test.each([
  ["composed", backend],
  ["fused", fused],
  ["declined", declining],
])("a %s transform is forward, multiply, backward", async (_, on) => {
  const kinds = fc.constantFrom(undefined, {}, {}, { sparse: true }, { complex: true });
  const axes = fc.array(fc.tuple(fc.integer({ min: 1, max: 4 }), kinds, kinds), { minLength: 1, maxLength: 3 });
  const factors = fc.constantFrom(...Object.values(FACTORS));
  await fc.assert(
    fc.asyncProperty(axes, factors, fc.boolean(), fc.boolean(), async (axes, factor, inPlace, complexData) => {
      const shape = axes.map(([n]) => n);
      const [forward, backward] = [1, 2].map((side) =>
        axes.map((axis, k) => axis[side] && someMatrix(axis[0], axis[0], { ...axis[side], seed: 10 * k + 2 * side })),
      );
      const spectrum = shape.map((n, k) => noise(n, k));
      const multiplier = factor.expression && { spectrum, factor: factor.expression };
      const transform = on.transform({ shape, precision: "f64" }, { forward, multiplier, backward });
      expect(transform.complex).toBe(factor === FACTORS.phase || axes.flat().some((kind) => kind?.complex));
      const complex = transform.complex || complexData;
      const values = noise((complex ? 2 : 1) * count(shape), 7);
      const input = await fieldOf(on, shape, values);
      const output = inPlace
        ? input
        : await fieldOf(
            on,
            shape,
            values.map(() => Number.NaN),
          );
      transform.apply(input, output, { s: 0.5 });
      const u = alongAxes(shape, forward, values);
      const scaled = sums(shape, spectrum)
        .map(factor.value)
        .flatMap(([a, b], k) =>
          complex ? [a * u[2 * k] - b * u[2 * k + 1], a * u[2 * k + 1] + b * u[2 * k]] : a * u[k],
        );
      expectClose(await output.read(), alongAxes(shape, backward, scaled), 1e-12);
      if (!inPlace) expect(await input.read()).toEqual(values);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test("a transform refuses what does not fit", async () => {
  const layout = { shape: [2], precision: "f64" };
  const u = await fieldOf(backend, [2], [1, 2]);
  const making = (options) => () => backend.transform(layout, options).apply(u);
  const times = (factor, length = 2) => making({ multiplier: { spectrum: [noise(length)], factor } });
  expect(making({ forward: [someMatrix(3, 2)] })).toThrow(/rectangular/);
  expect(making({ backward: [undefined, undefined] })).toThrow(/too many/);
  expect(times(() => 1, 3)).toThrow(/spectrum/);
  expect(times(() => along(0, noise(2)))).toThrow(/uses a vector/);
  expect(times(FACTORS.shifted.expression)).toThrow(/s: has no value/);
  expect(times(FACTORS.phase.expression)).toThrow(/use complex fields/);
});

test("a transform or a product that cannot be prepared leaves nothing prepared", () => {
  let live = 0;
  const prepareProduct = () => {
    if (live === 2) throw new Error("full");
    live++;
    return { dispose: () => live-- };
  };
  const failing = new Backend({ ...backend.driver, prepareProduct });
  const layout = { shape: [2, 2, 2], precision: "f64" };
  expect(() => failing.transform(layout, { forward: Array(3).fill(someMatrix(2, 2)) })).toThrow("full");
  expect(live).toBe(0);
  expect(() => failing.product(layout, { axis: 0, matrix: someMatrix(2, 2, { complex: true }) })).toThrow("full");
  expect(live).toBe(0);
});

describe("contract", () => {
  test("applies rectangular matrices, and keeps only the result", async () => {
    const values = noise(2 * 24);
    const u = await fieldOf(backend, [2, 3, 4], values);
    const [grow, shrink] = [someMatrix(5, 2), someMatrix(1, 4, { complex: true })];
    const free = backend.freeMemory;
    const result = contract(u, [grow, undefined, shrink]);
    expect(result.shape).toEqual([5, 3, 1]);
    expect(free - backend.freeMemory).toBeCloseTo(15 * 16, 3);
    const grown = productByDefinition([2, 3, 4], 0, grow, values);
    expectClose(await result.read(), productByDefinition([5, 3, 4], 2, shrink, grown));
  });

  test("without matrices gives a copy", async () => {
    const u = await fieldOf(backend, [2], [1, 2], "f32");
    const copy = contract(u, [undefined]);
    u.dispose();
    expect(await copy.read()).toEqual(Float32Array.of(1, 2));
  });

  test("frees its fields when a later step fails", async () => {
    const u = await fieldOf(backend, [2, 3], noise(6));
    const free = backend.freeMemory;
    expect(() => contract(u, [someMatrix(1, 2), someMatrix(3, 3, { complex: true })])).toThrow(/complex/);
    expect([backend.freeMemory, u.disposed]).toEqual([free, false]);
  });
});
