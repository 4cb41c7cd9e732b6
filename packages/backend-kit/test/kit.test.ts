import { checkBackend, debugBackend } from "@sem/backend-kit";
import { Backend } from "@sem/core/driver";
import { native } from "@sem/native";
import { describe, expect, test } from "vitest";

const layout = { shape: [3, 4], precision: "f32" };

/** The native backend in f32, with some methods of its driver changed. */
async function altered(change) {
  const { driver } = await native({ threads: 1 });
  const changes = { precisions: ["f32"], ...change(driver) };
  const get = (_, name) =>
    changes[name] ?? (typeof driver[name] === "function" ? driver[name].bind(driver) : driver[name]);
  return new Backend(new Proxy({}, { get }));
}

const swapping = (from, to) => (driver) => ({
  prepareProgram: (program) =>
    driver.prepareProgram({
      ...program,
      instructions: program.instructions.map((step) => (step.op === from ? { ...step, op: to } : step)),
    }),
});

test.each([
  [
    "ignores accumulate",
    (driver) => ({ prepareProduct: (spec) => driver.prepareProduct({ ...spec, accumulate: false }) }),
    "multiplies by square matrices",
  ],
  ["has a wrong primitive", swapping("floor", "abs"), "does arithmetic"],
  [
    "ignores the offset of a read",
    (driver) => ({ read: (buffer, _, count) => driver.read(buffer, 0, count) }),
    "writes and reads blocks",
  ],
  [
    "confuses the 16-bit formats",
    (driver) => ({ allocate: (layout, storage) => driver.allocate(layout, storage && "f16") }),
    "rounds to known 16-bit patterns",
  ],
  [
    "drops the way back",
    (driver) => ({ prepareTransform: (spec) => driver.prepareTransform({ ...spec, backward: [] }) }),
    "transforms with a real multiplier",
  ],
])("the suite catches a backend that %s", async (_, change, name) => {
  const backend = await altered(change);
  const results = await checkBackend(backend);
  backend.dispose();
  expect(results).toContainEqual({ name, failure: expect.stringMatching(/^In f32, .* should be/) });
  expect(results).toContainEqual({ name: "reads what was written" });
});

describe("the debugging wrapper", () => {
  test("conforms, and the suite leaks nothing", async () => {
    const backend = debugBackend(await altered(() => ({})));
    expect((await checkBackend(backend)).filter(({ failure }) => failure)).toEqual([]);
    expect(backend.leaks()).toEqual([]);
  });

  test("fills fresh memory with NaN, and lists it until it is disposed of", async () => {
    const backend = debugBackend(await native());
    const field = backend.field(layout);
    expect([...(await field.read())]).toEqual(Array(12).fill(Number.NaN));
    expect(backend.leaks()).toEqual([expect.stringMatching(/^buffer of 3×4.*kit\.test\.ts/s)]);
    field.dispose();
    expect(backend.leaks()).toEqual([]);
  });

  test("catches a buffer or a step that outlives its disposal", async () => {
    const { driver } = debugBackend(await native());
    const [kept, other] = [driver.allocate(layout), driver.allocate(layout)];
    const matrix = { rows: 3, columns: 3, values: new Float64Array(9) };
    const product = driver.prepareProduct({ ...layout, axis: 0, matrix, accumulate: false });
    driver.release(kept);
    expect(() => product.run(kept, other)).toThrow(/buffer was used after/);
    expect(() => driver.release(kept)).toThrow(/buffer was used after/);
    product.dispose();
    expect(() => product.run(other, other)).toThrow(/product was used after/);
  });
});
