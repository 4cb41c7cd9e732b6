import { add, along, call, type Field, mul, sub, variable } from "@sem/core";
import { axisSums } from "../harness/oracle.js";
import type { Case } from "../harness/trial.js";

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value);

/** Pointwise programs and reductions. */
export const PROGRAM_CASES: Readonly<Record<string, Case>> = {
  async "spreads vectors along every axis"(trial) {
    for (const shape of [[1], [1000], [257, 3], [1, 5, 1], [31, 37, 41], [2, 3, 2, 3, 4, 3, 2, 3, 5]]) {
      const vectors = shape.map((length) => trial.random.values(length));
      const field = await trial.blank(shape);
      const value = call("cos", add(...vectors.map((values, axis) => along(axis, values))));
      trial.own(trial.backend.kernel(field, { assign: [[field, value]] })).run();
      await trial.holds(field, { shape, planes: [axisSums(vectors).map(Math.cos)] }, 30, `shape ${shape}`);
    }
  },

  async "loads before it stores"(trial) {
    const arrays = [0, 1, 2].map(() => trial.random.array([19, 23]));
    const [a, b, c] = await Promise.all(arrays.map((array) => trial.field(array)));
    // biome-ignore format: a table
    trial.own(trial.backend.kernel(a, { assign: [[a, b], [b, c], [c, a]] })).run();
    for (const [k, field] of [c, a, b].entries()) await trial.holds(field, arrays[k], 0, `field ${k}`);
  },

  async "gives each run its own scalars"(trial) {
    const field = await trial.field({ shape: [50], planes: [new Float64Array(50)] });
    const step = trial.own(trial.backend.kernel(field, { assign: [[field, sub(variable("term"), field)]] }));
    for (let term = 1; term <= 3000; term++) step.run({ term });
    trial.same(await field.read(), Array(50).fill(1500), "the alternating sum");
  },

  async "sums and takes maxima while it stores"(trial) {
    for (const shape of [[1], [63], [65, 3], [47, 45, 43]]) {
      const array = trial.random.array(shape);
      const [field, [values]] = [await trial.field(array), array.planes];
      const spec = { sums: { sum: field, count: 1 }, maxima: { largest: sub(field, 2) } };
      const kernel = trial.own(trial.backend.kernel(field, { ...spec, assign: [[field, mul(2, field)]] }));
      const [first, second] = await Promise.all([kernel.reduce(), kernel.reduce()]);
      const largest = values.reduce((most, value) => Math.max(most, value));
      const slack = (): number => 40 * trial.epsilon * Math.sqrt(values.length);
      trial.near([first.sum, second.sum], [total(values), 2 * total(values)], slack, `the sums of ${shape}`);
      trial.near([first.largest], [largest - 2], () => 2 * trial.epsilon, `the maximum of ${shape}`);
      trial.same([first.count], [values.length], `the count of ${shape}`);
    }
  },

  async "passes a NaN on through reductions"(trial) {
    for (const place of [0, 4321, 9999]) {
      const array = trial.random.array([100, 100]);
      array.planes[0][place] = Number.NaN;
      const field = await trial.field(array);
      const kernel = trial.own(trial.backend.kernel(field, { sums: { sum: field }, maxima: { largest: field } }));
      trial.same(Object.values(await kernel.reduce()), [Number.NaN, Number.NaN], `a NaN at ${place}`);
    }
  },

  async "adds up millions of terms accurately, and the same each time"(trial) {
    const shape = [201, 199, 101];
    const vectors = shape.map((length) => trial.random.values(length).map((value) => 1 + value / 8));
    const sum = mul(...vectors.map((values, axis) => along(axis, values)));
    const kernel = trial.own(trial.backend.kernel(trial.layout(shape), { sums: { sum } }));
    const [first, second] = [await kernel.reduce(), await kernel.reduce()];
    const exact = vectors.map(total).reduce((product, factor) => product * factor);
    trial.near([first.sum], [exact], () => 32 * trial.epsilon * exact, "the sum");
    trial.same([second.sum], [first.sum], "the second run");
  },

  async "takes many fields and many reductions"(trial) {
    const arrays = Array.from({ length: 40 }, () => trial.random.array([17, 9]));
    const fields = await Promise.all(arrays.map((array) => trial.field(array)));
    const pairs = Array.from({ length: 100 }, (_, k) => [k % 40, (7 * k + Math.floor(k / 40)) % 40]);
    const sums = Object.fromEntries(pairs.map(([i, j], k) => [k, mul(fields[i], fields[j])]));
    const assign = fields.map((field, k): [Field, Field] => [field, fields[(k + 1) % 40]]);
    const found = await trial.own(trial.backend.kernel(fields[0], { sums, assign })).reduce();
    const expected = pairs.map(([i, j]) =>
      total(arrays[i].planes[0].map((value, k) => value * arrays[j].planes[0][k])),
    );
    trial.near(Object.values(found), expected, () => 500 * trial.epsilon, "the inner products");
    for (const [k, field] of fields.entries()) await trial.holds(field, arrays[(k + 1) % 40], 0, `field ${k}`);
  },

  async "converts between its precisions"(trial) {
    const array = trial.random.array([13, 11]);
    const source = await trial.field(array);
    for (const precision of trial.backend.precisions) {
      const target = trial.own(trial.backend.field({ shape: array.shape, precision }));
      trial.own(trial.backend.kernel(source, { assign: [[target, mul(2, source)]] })).run();
      trial.own(trial.backend.kernel(source, { assign: [[source, mul(0.5, target)]] })).run();
      await trial.holds(source, array, 0, `the way through ${precision}`);
    }
  },
};
