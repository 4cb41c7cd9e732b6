import { abs2, add, along, call, coordinate, div, mul, sub, variable } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { expect, test } from "vitest";
import { alteredBackend, fieldOf } from "./support.js";

const programs = [];
const backend = await alteredBackend((driver) => ({
  prepareProgram: (program) => {
    programs.push(program);
    return driver.prepareProgram(program);
  },
}));
const layout = { shape: [2], precision: "f64" };
const [a, b, c] = ["a", "b", "c"].map(variable);
const field = (...values) => fieldOf(backend, [2], values);
const read = async (...fields) => (await Promise.all(fields.map((f) => f.read()))).map((values) => [...values]);

test("every expression sees the fields as they were before the pass", async () => {
  const [u, v] = [await field(1, 2), await field(3, 4)];
  const kernel = backend.kernel(layout, {
    assign: [
      [u, v],
      [v, u],
    ],
    sums: { s: u },
    maxima: { m: mul(-1, v) },
  });
  expect(await kernel.reduce()).toEqual({ s: 3, m: -3 });
  expect(await read(u, v)).toEqual([
    [3, 4],
    [1, 2],
  ]);
});

test("a complex field is updated in place, and takes a real value", async () => {
  const z = await field(1, 2, 0, 1);
  backend.kernel(layout, { assign: [[z, mul(z, z)]] }).run();
  expect(await read(z)).toEqual([[-3, 4, -1, 0]]);
  backend.kernel(layout, { assign: [[z, abs2(z)]] }).run();
  expect(await read(z)).toEqual([[25, 0, 1, 0]]);
});

test("variables take numbers and fields of any kind, and each combination is compiled once", async () => {
  const [u, v, w, z] = [await field(1, 2), await field(3, 4), await field(0, 0), await field(0, 1, 1, 1)];
  const kernel = backend.kernel(layout, { assign: [[a, add(mul(b, c), u)]] });
  const run = async (bindings) => {
    kernel.run(bindings);
    return (await read(bindings.a))[0];
  };
  programs.length = 0;
  expect(await run({ a: w, b: 2, c: v })).toEqual([7, 10]);
  expect(await run({ a: v, b: -1, c: w })).toEqual([-6, -8]);
  expect(programs).toHaveLength(1);
  expect(await run({ a: w, b: w, c: w })).toEqual([50, 102]);
  expect(await run({ a: z, b: z, c: v })).toEqual([1, -6, -6, -8]);
  expect(await run({ a: u, b: 2, c: u })).toEqual([3, 6]);
  expect(await run({ a: w, b: 2, c: 5 })).toEqual([13, 16]);
  expect(programs.map(({ buffers }) => buffers.length)).toEqual([3, 2, 4, 1, 2]);
});

test("a kernel computes in the widest precision of its layout and its fields", async () => {
  const wide = await field(1 + 2 ** -30, 0.1);
  const narrow = await fieldOf(backend, [2], [1, 0], "f32");
  const kernel = backend.kernel({ shape: [2], precision: "f32" }, { assign: [[narrow, sub(a, narrow)]] });
  programs.length = 0;
  kernel.run({ a: wide });
  expect(await narrow.read()).toEqual(Float32Array.of(2 ** -30, 0.1));
  kernel.run({ a: 1 });
  expect(programs.map(({ precision, buffers }) => [precision, ...buffers].join())).toEqual(["f64,f32,f64", "f32,f32"]);
});

test("equal parts are computed once, and those of one axis or of scalars alone on the host", async () => {
  const u = await field(1, 2);
  const x = along(0, Float64Array.of(4, 9));
  const term = () => mul(u, call("sqrt", x), div(a, call("exp", b)));
  programs.length = 0;
  expect(await backend.kernel(layout, { sums: { s: add(term(), term()) } }).reduce({ a: 3, b: 0 })).toEqual({ s: 48 });
  expect(programs[0].instructions.map(({ op }) => op).sort()).toEqual([
    "add",
    "load",
    "mul",
    "mul",
    "scalar",
    "vector",
  ]);
});

test("0 and −0 stay apart, and constants are reduced over all nodes", async () => {
  const u = await field(1, 1);
  const kernel = backend.kernel(layout, { sums: { plus: div(u, 0), minus: div(u, -0), nodes: 1 } });
  expect(await kernel.reduce()).toEqual({ plus: Infinity, minus: -Infinity, nodes: 2 });
});

test("what cannot be run is refused", async () => {
  const [u, z] = [await field(1, 2), await field(1, 2, 3, 4)];
  const running = (spec, bindings) => () => backend.kernel(layout, spec).run(bindings);
  expect(running({ assign: [[u, z]] })).toThrow(/complex value in a real field/);
  expect(
    running(
      {
        assign: [
          [u, 1],
          [a, 2],
        ],
      },
      { a: u },
    ),
  ).toThrow(/one field twice/);
  expect(running({ assign: [[a, 1]] }, { a: 1 })).toThrow(/not a field/);
  expect(running({ sums: { s: z } })).toThrow(/s: is complex/);
  expect(running({ sums: { s: 1 }, maxima: { s: 1 } })).toThrow(/its own name/);
  expect(running({ sums: { s: a } })).toThrow(/a: has no value/);
  expect(running({ sums: { s: a } }, { a: "1" })).toThrow(/a: is not a field/);
  expect(running({ sums: { s: coordinate("x") } })).toThrow(/x: is not a coordinate/);
  expect(running({ sums: { s: along(0, new Float64Array(3)) } })).toThrow(/3 entries/);
  expect(running({ sums: { s: along(1, new Float64Array(2)) } })).toThrow(/axis 1/);
  expect(running({ sums: { s: await fieldOf(backend, [1, 2], [1, 2]) } })).toThrow(/shape 1×2/);
  expect(running({ sums: { s: await fieldOf(await cpuReference(), [2], [1, 2]) } })).toThrow(/another backend/);
});
