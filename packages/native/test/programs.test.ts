import { add, along, call, mul, scoped, sub, variable } from "@sem/core";
import { PRIMITIVES } from "@sem/core/driver";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectAgreement, filled, generator, numbers, sizeOf, variants } from "./support.js";

const SPECIAL = [0, -0, 1, -1, 0.5, -2.5, 3, 1e-30, -1e30, 80, -80, 700, -700, 1e4, 1e9, Infinity, -Infinity, NaN];

/** Bounded and smooth, so that rounding errors stay small however they are nested. */
const STEPS = [
  (a, b) => mul(0.5, add(a, b)),
  (a, b) => mul(a, b),
  (a, b, c) => mul(0.5, sub(mul(a, b), c)),
  (a, b, c) => mul(0.5, sub(c, mul(a, b))),
  (a) => call("sin", a),
  (a) => call("cos", a),
  (a) => call("exp", sub(a, 1)),
  (a, b) => call("max", a, call("neg", b)),
  (a, b) => call("div", a, add(2, b)),
];

describe.each(variants)("$name programs in $precision", ({ backend, precision, epsilon }) => {
  const round = precision === "f64" ? Number : Math.fround;

  test.each(Object.keys(PRIMITIVES))("%s is good to 4 units in the last place, special values too", (op) =>
    scoped(async (scope) => {
      const random = generator(5);
      const spread = () => random() * 10 ** (3.5 * random() + 1);
      const pairs = SPECIAL.flatMap((a) => SPECIAL.map((b) => [a, b, 7]));
      const rows = [...pairs, ...Array.from({ length: 4000 }, () => [spread(), spread(), spread()])];
      const layout = { shape: [rows.length], precision };
      const columns = [0, 1, 2].map((k) => rows.map((row) => round(row[k])));
      const args = [];
      for (const column of columns) args.push(scope.own(await filled(backend, layout, column)));
      const value = call(op, ...args.slice(0, PRIMITIVES[op].length));
      scope.own(backend.kernel(layout, { assign: [[args[0], value]] })).run();
      const wrong = [...(await args[0].read())].flatMap((found, i) => {
        const wanted = round(PRIMITIVES[op](...columns.map((column) => column[i])));
        const slack = 4 * epsilon * Math.abs(wanted) + (precision === "f64" ? 2 ** -1022 : 2 ** -126);
        const close = Number.isFinite(wanted) ? Math.abs(found - wanted) <= slack : Object.is(found, wanted);
        return close ? [] : [{ args: rows[i], found, wanted }];
      });
      expect(wrong.slice(0, 3)).toEqual([]);
    }),
  );

  test("random programs with several outputs and reductions agree with the reference", () =>
    fc.assert(
      fc.asyncProperty(
        fc
          .array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 50 })), {
            minLength: 1,
            maxLength: 5,
          })
          .filter((shape) => sizeOf(shape) < 60_000),
        fc.nat(),
        (shape, seed) =>
          expectAgreement(backend, 200 * (seed % 3 ? epsilon : 2 ** -23), (on) =>
            scoped(async (scope) => {
              const random = generator(seed);
              const pick = (list) => list[Math.floor(((random() + 1) / 2) * list.length)];
              const fields = [];
              for (const kind of [precision, precision, seed % 3 ? precision : "f32"]) {
                fields.push(scope.own(await filled(on, { shape, precision: kind }, numbers(random, sizeOf(shape)))));
              }
              const values = [variable("s"), 0.25, ...shape.map((n, axis) => along(axis, numbers(random, n)))];
              for (let k = 0; k < 16; k++) {
                if (k === 7) values.push(...fields);
                values.push(pick(STEPS)(pick(values), pick(values), pick(values)));
              }
              const assign = fields.filter(() => random() < 0.5).map((field) => [field, pick(values)]);
              const spec = { assign, sums: { a: pick(values), b: values.at(-1) }, maxima: { c: pick(values) } };
              const { a, b, c } = await scope.own(on.kernel({ shape, precision }, spec)).reduce({ s: 0.75 });
              const stored = await Promise.all(fields.map((field) => field.read()));
              return [a / sizeOf(shape), b / sizeOf(shape), c].concat(...stored.map((array) => [...array]));
            }),
          ),
      ),
      { seed: 3, numRuns: 70 },
    ));

  test.each([
    [
      [23, 40, 37],
      [0, 2],
    ],
    [
      [5, 3, 50, 7, 3],
      [0, 1, 3],
    ],
    [
      [4, 20, 3, 20, 5],
      [0, 2, 4],
    ],
    [
      [2, 9, 1100],
      [0, 2],
    ],
  ])("a function on %j of the axes %j, tabulated without those between, agrees with the reference", (shape, axes) =>
    expectAgreement(backend, 20 * epsilon, (on) =>
      scoped(async (scope) => {
        const random = generator(1);
        const vectors = shape.map((n, axis) => along(axis, numbers(random, n)));
        const inner = call("cos", mul(vectors[axes[0]], vectors[axes[1]]));
        const value = mul(vectors[1], call("sin", add(inner, ...axes.map((axis) => vectors[axis]), variable("s"))));
        const field = scope.own(on.field({ shape, precision }));
        scope.own(on.kernel(field, { assign: [[field, value]] })).run({ s: 0.3 });
        return field.read();
      }),
    ),
  );

  test("fields can be swapped in one pass", () =>
    scoped(async (scope) => {
      const layout = { shape: [2], precision };
      const a = scope.own(await filled(backend, layout, [1, 2]));
      const b = scope.own(await filled(backend, layout, [3, 4]));
      const assign = [a, b].map((field) => [field, field === a ? b : a]);
      scope.own(backend.kernel(layout, { assign })).run();
      expect([...(await a.read()), ...(await b.read())]).toEqual([3, 4, 1, 2]);
    }));

  test("a maximum passes a NaN on, and ignores the padding", () =>
    scoped(async (scope) => {
      const layout = { shape: [10_001], precision };
      const field = scope.own(await filled(backend, layout, new Float64Array(10_001).fill(-2)));
      const kernel = scope.own(backend.kernel(layout, { maxima: { field }, sums: { count: 1 } }));
      expect(await kernel.reduce()).toEqual({ field: -2, count: 10_001 });
      await field.write([NaN], { offset: 4321 });
      expect((await kernel.reduce()).field).toBeNaN();
    }));

  test("a sum of 10⁸ terms keeps its precision", () =>
    scoped(async (scope) => {
      const tenth = along(1, new Float64Array(10_000).fill(0.1));
      const kernel = scope.own(backend.kernel({ shape: [10_000, 10_000], precision }, { sums: { tenth } }));
      expect(Math.abs((await kernel.reduce()).tenth / 1e7 - 1)).toBeLessThan(Math.max(8 * epsilon, 2e-14));
    }));
});
