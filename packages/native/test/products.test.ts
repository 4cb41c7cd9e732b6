import { add, call, div, mul, scoped, variable } from "@sem/core";
import fc from "fast-check";
import { describe, test } from "vitest";
import { expectAgreement, filled, generator, KINDS, numbers, randomMatrix, sizeOf, variants } from "./support.js";

const length = fc.oneof(fc.constantFrom(1, 2, 3), fc.integer({ min: 1, max: 19 }), fc.integer({ min: 20, max: 70 }));
const shapes = fc.array(length, { minLength: 1, maxLength: 6 }).filter((shape) => sizeOf(shape) < 20_000);
const kinds = fc.constantFrom(...KINDS);

describe.each(variants)("$name kernels in $precision", ({ backend, precision, epsilon }) => {
  const checkProduct = ({ shape, seed, kind, newLength, mode, complex }) => {
    const random = generator(seed);
    const axis = seed % shape.length;
    const rows = mode !== "in place" && (kind === "dense" || kind === "band") ? newLength : shape[axis];
    const matrix = randomMatrix(random, kind, rows, shape[axis], { complex, fixed: (seed >> 4) % 2 });
    const [input, output] = [shape, shape.with(axis, rows)].map((s) => numbers(random, sizeOf(s) * (complex ? 2 : 1)));
    return expectAgreement(backend, 40 * epsilon, (on) =>
      scoped(async (scope) => {
        const product = scope.own(on.product({ shape, precision }, { axis, matrix, accumulate: mode === "adds" }));
        const from = scope.own(await filled(on, { shape, precision }, input, complex));
        const layout = { shape: product.outputShape, precision };
        const to = mode === "in place" ? from : scope.own(await filled(on, layout, output, complex));
        product.apply(from, to);
        return to.read();
      }),
    );
  };

  const checkTransform = ({ shape, seed, choices, multiplier, complex, inPlace }) => {
    const random = generator(seed);
    const matrices = (offset) =>
      shape.map((n, axis) => {
        const kind = choices[(2 * axis + offset) % choices.length];
        const options = { complex: complex === "matrices" && random() < 0.5, fixed: Number(random() > 0) };
        return kind ? randomMatrix(random, kind, n, n, options) : undefined;
      });
    const spectrum = shape.map((n) => numbers(random, n));
    const factor = (lambda) =>
      complex === "factor"
        ? call("exp", mul(call("complex", 0, variable("s")), lambda))
        : div(12, add(lambda, mul(variable("s"), 24)));
    const options = { forward: matrices(0), multiplier: multiplier ? { spectrum, factor } : undefined };
    const backward = matrices(1);
    const input = numbers(random, sizeOf(shape) * (complex ? 2 : 1));
    return expectAgreement(backend, 100 * epsilon, (on) =>
      scoped(async (scope) => {
        const transform = scope.own(on.transform({ shape, precision }, { ...options, backward }));
        const from = scope.own(await filled(on, { shape, precision }, input, Boolean(complex)));
        const to = inPlace ? from : scope.own(on.field(from, { complex: from.complex }));
        transform.apply(from, to, { s: 0.5 });
        return [...(await to.read()), ...(await from.read())];
      }),
    );
  };

  test("products agree with the reference on random shapes", () =>
    fc.assert(
      fc.asyncProperty(
        fc.record({
          shape: shapes,
          seed: fc.nat(),
          kind: kinds,
          newLength: length,
          mode: fc.constantFrom("in place", "apart", "adds"),
          complex: fc.boolean(),
        }),
        checkProduct,
      ),
      { seed: 1, numRuns: 120 },
    ));

  test("transforms agree with the reference on random shapes", () =>
    fc.assert(
      fc.asyncProperty(
        fc.record({
          shape: shapes,
          seed: fc.nat(),
          choices: fc.array(fc.option(kinds), { minLength: 1, maxLength: 7 }),
          multiplier: fc.boolean(),
          complex: fc.constantFrom(false, false, "field", "factor", "matrices"),
          inPlace: fc.boolean(),
        }),
        checkTransform,
      ),
      { seed: 2, numRuns: 80 },
    ));

  test.each([
    { shape: [461, 53], choices: ["folds", "unfolds"], complex: false },
    { shape: [29, 250], choices: ["dense"], complex: "matrices" },
    { shape: [700], choices: ["centred"], complex: "matrices" },
    { shape: [5000, 2], choices: ["band"], complex: false },
    { shape: [3, 4, 3, 3, 2, 3, 3, 5, 3], choices: ["folds", "unfolds", "dense"], complex: "factor" },
  ])("a transform of shape $shape agrees with the reference", (example) =>
    checkTransform({ ...example, seed: 3, multiplier: true, inPlace: true }),
  );
});
