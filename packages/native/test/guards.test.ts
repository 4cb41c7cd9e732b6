import { add, along, call, div, mul, variable } from "@sem/core";
import { Backend } from "@sem/core/driver";
import { qk } from "@sem/qk";
import { afterAll, expect, test } from "vitest";
import { condense } from "../../direct/src/axis/condense.js";
import { AxisOperator } from "../../direct/src/axis/operator.js";
import { loadAddon } from "../src/addon.js";
import { NativeDriver } from "../src/driver.js";
import { generator, numbers, randomMatrix } from "./support.js";

const addon = loadAddon();
const engine = addon.createEngine(2);
afterAll(() => addon.close(engine));

/** The calls that real operations make, as material to spoil. */
function recordedRuns(instructionSet) {
  const plans = new Map();
  const runs = [];
  const recorder = Object.create(addon, {
    createPlan: { value: (...args) => [...plans.set(addon.createPlan(...args), args).keys()].at(-1) },
    run: { value: (_, plan, buffers, scalars) => runs.push({ plan: plans.get(plan), buffers, scalars }) },
  });
  const backend = new Backend(new NativeDriver(recorder, instructionSet, 2));
  const random = generator(1);
  for (const precision of ["f64", "f32"]) {
    for (const shape of [[19], [9, 21, 10], [40, 30, 20]]) {
      const layout = { shape, precision };
      const field = backend.field(layout, { complex: true });
      const single = backend.field({ shape, precision: "f32" });
      const [first, last] = [0, shape.length - 1].map((axis) => along(axis, numbers(random, shape[axis])));
      const phase = call("exp", call("complex", call("exp", mul(first, variable("s"))), add(last, single)));
      const assign = [field, single].map((target) => [target, target === field ? mul(field, phase) : last]);
      backend.kernel(layout, { assign, sums: { first }, maxima: { single } }).run({ s: 1 });
      const [f16, bf16] = ["f16", "bf16"].map((storage) => backend.field(layout, { storage }));
      // biome-ignore format: a table
      backend.kernel(layout, { assign: [[f16, add(bf16, single)], [bf16, mul(f16, last)]] }).run();
      const matrices = (kind) => shape.map((n) => randomMatrix(random, kind, n, n, { complex: kind === "folds" }));
      const multiplier = { spectrum: shape.map((n) => numbers(random, n)), factor: (x) => div(1, x) };
      backend.transform(layout, { forward: matrices("folds"), multiplier, backward: matrices("unfolds") }).apply(field);
      const axis = qk({ range: [0, 1], degree: 5, cells: 4 });
      const matrix = condense(new AxisOperator(axis, 1, undefined, "V"), Int32Array.of(0, 9), 1);
      const lines = { shape: shape.with(0, 19), precision };
      const spectrum = lines.shape.map((n) => numbers(random, n));
      backend.lineSolve(lines, { axis: 0, matrix, spectrum }).apply(backend.field(lines));
      const product = backend.product(layout, { axis: 0, matrix: randomMatrix(random, "band", 5, shape[0]) });
      product.apply(field, backend.field({ shape: product.outputShape, precision }, { complex: true }));
    }
  }
  backend.dispose();
  return runs;
}

test.each(addon.instructionSets.map(({ name }, index) => ({ name, index })))(
  "a spoilt $name plan is refused, or runs without touching another buffer",
  ({ index }) => {
    const random = generator(11);
    const below = (count) => Math.floor(((random() + 1) / 2) * count);
    const ones = new Float64Array(64).fill(1);
    const bystanders = [];
    const outcomes = { refused: 0, ran: 0 };
    for (const { plan, buffers, scalars } of recordedRuns(index)) {
      bystanders.push(addon.createBuffer(8, 64));
      addon.write(engine, bystanders.at(-1), 0, ones);
      for (let trial = 0; trial < 150; trial++) {
        const words = plan[2].slice(0, trial % 50 ? undefined : below(plan[2].length));
        for (let changes = 1 + below(2); changes > 0; changes--) {
          const place = below(trial % 2 ? words.length : Math.min(words.length, 40));
          const word = words[place];
          const choices = [0, 1, 2, 3, word + 1, word - 1, 2 * word, word + 64, -1, NaN, 0.5, 2 ** 53, 1e300];
          words[place] = choices[below(choices.length)];
        }
        try {
          const handle = addon.createPlan(plan[0], plan[1], words, plan[3]);
          addon.run(engine, handle, buffers, scalars, true, true);
          addon.close(handle);
          outcomes.ran++;
        } catch (error) {
          expect(error.code).toBe("SEM_ARGUMENT");
          outcomes.refused++;
        }
      }
    }
    expect(Math.min(outcomes.ran, outcomes.refused)).toBeGreaterThan(500);
    for (const buffer of bystanders) expect(new Float64Array(addon.read(engine, buffer, 0, 64, true))).toEqual(ones);
  },
);

test("every function refuses arguments of the wrong kind or range", () => {
  const [{ plan, buffers, scalars }] = recordedRuns(0);
  const buffer = addon.createBuffer(8, 10);
  const closed = addon.createBuffer(8, 10);
  addon.close(closed);
  const calls = {
    createEngine: [1],
    createBuffer: [8, 1],
    createPlan: plan,
    run: [engine, addon.createPlan(...plan), buffers, scalars, true, true],
    write: [engine, buffer, 8, new Float64Array(2)],
    read: [engine, buffer, 8, 2, true],
    view: [buffer, 8, 2],
    idle: [engine],
  };
  for (const [name, args] of Object.entries(calls)) {
    addon[name](...args);
    expect(() => addon[name](...args.slice(0, -1))).toThrow();
    for (const place of args.keys()) {
      for (const wrong of [undefined, null, -1, NaN, 2 ** 60, "1", {}, [], [buffer], closed, new Float32Array(2)]) {
        expect(() => addon[name](...args.with(place, wrong)), `${name}, argument ${place}`).toThrow();
      }
    }
  }
  expect(() => addon.write(engine, buffer, 9, new Float64Array(2))).toThrow(/do not fit/);
  expect(() => addon.read(engine, buffer, 9, 2, true)).toThrow(/range/);
  for (const bytes of [0, 1, 3, 6, 16]) expect(() => addon.createBuffer(bytes, 10)).toThrow();
  const half = addon.createBuffer(2, 10);
  expect(() => addon.write(engine, half, 0, new Float32Array(10))).toThrow(/right precision/);
  expect(() => addon.write(engine, half, 1, new Uint16Array(10))).toThrow(/do not fit/);
  expect(addon.read(engine, half, 0, 10, true).byteLength).toBe(20);
  expect(() => addon.read(engine, engine, 0, 0, true)).toThrow(/another kind/);
  expect(() => addon.run(...calls.run.with(2, [buffer, buffer, buffer]))).toThrow(/does not fit/);
});

test("a view shows its buffer alone, and stays safe when that is closed", () => {
  const buffer = addon.createBuffer(8, 10);
  expect(() => addon.view(buffer, 9, 2)).toThrow(/range/);
  const [kept, ended] = [0, 1].map(() => new Float64Array(addon.view(buffer, 8, 2)));
  kept.set([3, 4]);
  expect([...new Float64Array(addon.read(engine, buffer, 8, 2, true))]).toEqual([3, 4]);
  addon.detach(ended.buffer);
  addon.close(buffer);
  expect([ended.length, ...kept]).toEqual([0, 3, 4]);
});

test("handles that are closed in the middle of a call do no harm", () => {
  const [{ plan, buffers, scalars }] = recordedRuns(0);
  const [own, handle] = [addon.createEngine(1), addon.createPlan(...plan)];
  const closing = (victims) =>
    Object.defineProperty([...buffers], buffers.length - 1, {
      get: () => {
        for (const victim of victims) addon.close(victim);
        return buffers.at(-1);
      },
    });
  expect(() => addon.run(own, handle, closing([own]), scalars, true, true)).toThrow(/closed/);
  expect(addon.run(engine, handle, closing([handle, buffers[0]]), scalars, true, true).byteLength).toBe(16);
});
