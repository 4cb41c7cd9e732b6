import { add, along, BackendError, call, mul, variable } from "@sem/core";
import { expect, onTestFinished, test, vi } from "vitest";
import { wasm, wasmFeatures } from "../src/index.js";
import { noise, start } from "./support.js";

const LARGE = { shape: [300, 1001], precision: "f64" };

test("sums 10⁸ terms accurately, to the same bits on any number of threads", async () => {
  const n = 10_000;
  const term = mul(along(0, new Float64Array(n).fill(0.1)), along(1, new Float64Array(n).fill(1)));
  const rough = mul(along(0, noise(n, 1)), along(1, noise(n, 2)));
  const results = [];
  for (const threads of [1, 3]) {
    const backend = await start({ threads });
    results.push(await backend.kernel({ shape: [n, n], precision: "f64" }, { sums: { term, rough } }).reduce());
  }
  expect(Math.abs(results[0].term / 1e7 - 1)).toBeLessThan(1e-14);
  expect(results[1]).toEqual(results[0]);
});

test("keeps the event loop turning during long work", async () => {
  const { driver } = await start({ threads: 2 });
  const program = driver.prepareProgram({
    shape: [10_000, 10_000],
    precision: "f64",
    buffers: [],
    scalars: 0,
    instructions: [{ op: "vector", axis: 1, values: noise(10_000) }],
    stores: [],
    reductions: [{ op: "max", value: 0 }],
  });
  const answer = program.reduce([], new Float64Array(0)).then(() => "answer");
  const turn = new Promise((resolve) => setImmediate(resolve, "turn"));
  expect(await Promise.race([answer, turn])).toBe("turn");
  await answer;
});

test("keeps reads, writes and steps in order, also when memory is reused and grows meanwhile", async () => {
  const backend = await start({ threads: 3 });
  const field = backend.field(LARGE);
  const [from, to] = [variable("from"), variable("to")];
  const step = backend.kernel(LARGE, { assign: [[to, add(from, call("cos", mul(0, from)))]] });
  backend.kernel(LARGE, { assign: [[field, 0]] }).run();
  const reads = [];
  for (let round = 0; round < 20; round++) {
    const spare = backend.field(LARGE);
    step.run({ from: field, to: spare });
    step.run({ from: spare, to: field });
    if (round % 2 === 0) spare.dispose();
    reads.push(field.read({ count: 2 }));
    field.write([100 * (round + 1)], { offset: 0 });
  }
  backend.dispose();
  const found = (await Promise.all(reads)).map((values) => [...values]);
  expect(found).toEqual(reads.map((_, round) => [100 * round + 2, 2 * round + 2]));
});

test("runs a kernel again after the workers have forgotten it", async () => {
  const backend = await start({ threads: 2 });
  const counter = (count) => backend.kernel({ shape: [count], precision: "f64" }, { sums: { total: variable("x") } });
  const first = counter(1e6);
  for (let count = 1e6; count < 1e6 + 260; count++) expect((await counter(count).reduce({ x: 1 })).total).toBe(count);
  expect((await first.reduce({ x: 2 })).total).toBe(2e6);
});

test.for([1, 2])("with %i threads, a trap rejects every later promise", async (threads) => {
  const { driver } = await start({ threads });
  const matrix = { rows: 300, columns: 300, values: noise(300 * 300) };
  const outside = { address: 2 ** 31, bytes: 0, precision: "f64" };
  driver.prepareProduct({ ...LARGE, axis: 0, matrix, accumulate: false }).run(outside, outside);
  await expect(driver.idle()).rejects.toThrow(BackendError);
  await expect(driver.idle()).rejects.toThrow(/out of bounds/);
});

/** Replaces Node's Worker for the rest of the test. */
function withWorker(Worker) {
  const real = process.getBuiltinModule;
  const spy = vi.spyOn(process, "getBuiltinModule");
  spy.mockImplementation((name) => (name === "node:worker_threads" ? { Worker } : real(name)));
  onTestFinished(() => spy.mockRestore());
}

async function countNodes(backend) {
  return (await backend.kernel({ shape: [3e6], precision: "f64" }, { sums: { nodes: 1 } }).reduce()).nodes;
}

test("takes one thread where there are no workers", async () => {
  withWorker(undefined);
  expect(wasmFeatures().threads).toBe(false);
  expect(await countNodes(await start({ threads: 4 }))).toBe(3e6);
});

test("does without workers that fail to start, unless they were asked for", async () => {
  withWorker(
    class {
      constructor() {
        throw new Error("forbidden");
      }
    },
  );
  await expect(wasm({ threads: 2 })).rejects.toThrow(/did not start.*forbidden.*threads: 1/);
  expect(await countNodes(await start())).toBe(3e6);
});
