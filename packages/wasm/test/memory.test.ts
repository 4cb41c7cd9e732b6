import { add, along, InputError, MemoryError, mul } from "@sem/core";
import { expect, test, vi } from "vitest";
import { wasm } from "../src/index.js";
import { noise, start } from "./support.js";

const ofBytes = (bytes) => ({ shape: [bytes / 8], precision: "f64" });

// Memory that is never touched costs nothing.
test.for([
  [1, 2 ** 31 - 2 ** 20],
  [2, 2 ** 31 - 2 ** 21],
  [2, 2 ** 32 - 2 ** 24],
])("with %i threads, works on fields and tables beyond %i bytes", async ([threads, taken]) => {
  const backend = await start({ threads, memory: 2 ** 32 });
  backend.driver.allocate(ofBytes(taken));
  const n = 500;
  const layout = { shape: [n, n], precision: "f64" };
  const field = backend.field(layout);
  const [u, v] = [noise(n, 1), noise(n, 2)];
  backend.kernel(layout, { assign: [[field, mul(along(0, u), along(1, v))]] }).run();
  const reversal = { rows: n, columns: n, values: new Float64Array(n * n).map((_, k) => +((k + 1) % (n - 1) === 1)) };
  reversal.values[0] = reversal.values[n * n - 1] = 0;
  backend.transform(layout, { forward: [reversal, reversal] }).apply(field);
  const difference = add(field, mul(-1, along(0, u.toReversed()), along(1, v.toReversed())));
  const { error } = await backend.kernel(layout, { maxima: { error: mul(difference, difference) } }).reduce();
  expect(error).toBeLessThan(1e-30);
  expect((await field.read({ offset: n * n - 1 }))[0]).toBeCloseTo(u[0] * v[0], 14);
});

test("refuses to go past 4 GiB, and works on", async () => {
  const backend = await start({ threads: 1, memory: 2 ** 32 });
  expect(() => backend.field(ofBytes(2 ** 32))).toThrow(MemoryError);
  backend.driver.allocate(ofBytes(3 * 2 ** 30));
  expect(() => backend.driver.allocate(ofBytes(2 ** 30))).toThrow(/WebAssembly addresses 4 GiB at most/);
  const field = backend.field(ofBytes(16));
  await field.write([1, 2]);
  expect([...(await field.read())]).toEqual([1, 2]);
});

test("says so when the engine refuses to grow memory", async () => {
  const backend = await start({ threads: 1 });
  const grow = vi.spyOn(WebAssembly.Memory.prototype, "grow").mockImplementationOnce(() => {
    throw new RangeError("no memory");
  });
  expect(() => backend.field(ofBytes(2 ** 25))).toThrow(/refused to grow/);
  grow.mockRestore();
  expect(backend.field(ofBytes(2 ** 25)).size).toBe(2 ** 22);
});

test("joins what is freed, and uses it again", async () => {
  const backend = await start({ threads: 1, memory: 2 ** 24 });
  for (let round = 1; round <= 20; round++) {
    const sizes = [...noise(14, round)].map((x) => 8 * Math.ceil(2 ** 16 * (1 + x)));
    const fields = sizes.map((bytes) => backend.field(ofBytes(bytes)));
    const order = noise(14, 100 + round);
    for (const k of [...fields.keys()].sort((a, b) => order[a] - order[b])) fields[k].dispose();
    expect(() => backend.field(ofBytes(15 * 2 ** 20)).dispose()).not.toThrow();
  }
});

test.for([{ threads: 0 }, { threads: 1.5 }, { memory: 1000 }, { memory: 2 ** 33 }])("refuses %o", async (options) => {
  await expect(wasm(options)).rejects.toThrow(InputError);
});
