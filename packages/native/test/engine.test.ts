import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { add, div, mul, scoped } from "@sem/core";
import { native } from "@sem/native";
import { expect, test } from "vitest";
import { filled, generator, numbers, randomMatrix, sizeOf } from "./support.js";

const BUILT = new URL("../dist/index.js", import.meta.url).href;

/** Enqueues far more work than the test waits for. */
const BUSY = `
  const backend = await (await import(${JSON.stringify(BUILT)})).native({ threads: 2 });
  const layout = { shape: [200, 200, 50], precision: "f64" };
  const matrix = { rows: 200, columns: 200, values: new Float64Array(40000).map(Math.random) };
  const [field, product] = [backend.field(layout), backend.product(layout, { axis: 0, matrix })];
  for (let k = 0; k < 100000; k++) product.apply(field);
`;

async function transformed(threads, repeats = 1, meanwhile = async () => {}) {
  return scoped(async (scope) => {
    const backend = scope.own(await native({ threads }));
    const random = generator(7);
    const layout = { shape: [91, 90, 89], precision: "f64" };
    const field = await filled(backend, layout, numbers(random, sizeOf(layout.shape)));
    const transform = backend.transform(layout, {
      forward: layout.shape.map((n) => randomMatrix(random, "dense", n, n)),
      multiplier: { spectrum: layout.shape.map((n) => numbers(random, n)), factor: (x) => div(1, add(x, 170)) },
    });
    for (let k = 0; k < repeats; k++) transform.apply(field);
    const sum = backend.kernel(layout, { sums: { squares: mul(field, field) } }).reduce();
    await meanwhile(sum);
    return { ...(await sum), bytes: Buffer.from((await field.read()).buffer) };
  });
}

test("a run repeats bit for bit at the same thread count", async () => {
  for (const threads of [1, 2, 5]) {
    const [first, second] = [await transformed(threads), await transformed(threads)];
    expect(first.squares).toBeGreaterThan(0);
    expect(second.squares).toBe(first.squares);
    expect(second.bytes.equals(first.bytes)).toBe(true);
  }
});

test("the event loop turns during long work", async () => {
  const order = [];
  await transformed(1, 100, async (sum) => {
    setImmediate(() => order.push("turn"));
    await sum;
    order.push("done");
  });
  expect(order).toEqual(["turn", "done"]);
});

test("writes, work and reads keep their order, and an awaited read outlives its field and backend", async () => {
  const backend = await native();
  const layout = { shape: [3_000_000], precision: "f64" };
  const field = await filled(backend, layout, new Float64Array(3_000_000).fill(1));
  const double = backend.kernel(layout, { assign: [[field, mul(field, 2)]] });
  for (let k = 0; k < 20; k++) double.run();
  const values = new Float64Array([5]);
  backend.driver.write(field.planes[0], 1, values);
  values[0] = 6;
  double.run();
  const read = field.read({ count: 3 });
  for (const resource of [double, field, backend]) resource.dispose();
  expect([...(await read)]).toEqual([2 ** 21, 10, 2 ** 21]);
});

test("a process ends although work that nobody awaits is enqueued", () => {
  const script = `${BUSY}; console.log("end");`;
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" })).toBe("end\n");
});

test("a worker can be terminated in the middle of its work", async () => {
  const script = `(async () => { ${BUSY}; const read = field.read(); require("worker_threads").parentPort.postMessage(0); await read; })()`;
  const worker = new Worker(script, { eval: true });
  await once(worker, "message");
  expect(await worker.terminate()).toBe(1);
});

test("bad options are refused by name", async () => {
  await expect(native({ threads: 0 })).rejects.toThrow(/threads: is 0/);
  await expect(native({ instructionSet: "mmx" })).rejects.toThrow(/no mmx kernels; use .*portable/);
});
