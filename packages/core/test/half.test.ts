import { BackendError, transfer } from "@sem/core";
import { Backend, packHalves, unpackHalves } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import { expect, test } from "vitest";

const layout = { shape: [3, 5], precision: "f64" };

test("the bits are those of the standards", () => {
  expect([...packHalves("f16", [1, -2, 0.1, 65504, 65520, 2 ** -24, NaN])]).toEqual([
    0x3c00, 0xc000, 0x2e66, 0x7bff, 0x7c00, 0x0001, 0x7e00,
  ]);
  // A bfloat16 is the upper half of an f32.
  const codes = new Uint16Array(2 ** 16).map((_, code) => code);
  const singles = new Float32Array(Uint32Array.from(codes, (code) => code << 16).buffer);
  expect(unpackHalves("bf16", codes).every((value, code) => Object.is(value, singles[code]))).toBe(true);
});

test("a 16-bit field takes two bytes a number, and is read as f32", async () => {
  const backend = await cpuReference();
  const before = backend.freeMemory;
  const field = backend.field(layout, { storage: "f16", complex: true });
  expect(before - backend.freeMemory).toBeCloseTo(2 * 2 * 15, 3);
  expect(field.planes.map(({ data }) => data.byteLength)).toEqual([30, 30]);
  expect(field).toMatchObject({ precision: "f32", storage: "f16" });
  expect(await field.read()).toBeInstanceOf(Float32Array);
  field.dispose();
  expect(backend.freeMemory).toBe(before);
});

test("a transfer from another backend rounds once", async () => {
  const [source, target] = [
    (await cpuReference()).field(layout),
    (await cpuReference()).field(layout, { storage: "f16" }),
  ];
  await source.write(Array(15).fill(2049 + 1e-9));
  await transfer(source, target);
  expect([...(await target.read())]).toEqual(Array(15).fill(2050));
});

test("products, unknown formats and backends without 16 bits are refused", async () => {
  const backend = await cpuReference();
  const half = backend.field(layout, { storage: "bf16" });
  const matrix = { rows: 3, columns: 3, values: new Float64Array(9) };
  expect(() => backend.product(half, { axis: 0, matrix }).apply(half)).toThrow(
    /is in bf16; assign it to a field in f32/,
  );
  expect(() => backend.transform(half, { forward: [matrix] }).apply(half)).toThrow(/is in bf16/);
  expect(() => backend.field(layout, { storage: "f8" })).toThrow(/^storage: is f8/);
  const plain = new Backend({ ...backend.driver, halfFormats: undefined });
  expect(plain.halfFormats).toEqual([]);
  expect(() => plain.field(layout, { storage: "f16" })).toThrow(BackendError);
});
