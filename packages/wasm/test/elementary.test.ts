import { PRIMITIVES } from "@sem/core/driver";
import { expect, test } from "vitest";
import { noise, start } from "./support.js";

const SPECIAL = [
  0,
  5e-324,
  1e-310,
  1e-40,
  0.5,
  1,
  2,
  88.8,
  709.78,
  709.79,
  745.1,
  745.2,
  1.6e6,
  1e22,
  1.7e308,
  Infinity,
]
  .flatMap((x) => [x, -x])
  .concat(NaN);
const N = 4000;
const SAMPLES = [
  ...[1, 10, 750, 2e6].flatMap((scale) => [...noise(N, scale).map((x) => x * scale)]),
  ...noise(N, 5).map((x) => 10 ** (310 * x)),
  ...noise(N, 6).map((x) => 1 + x ** 9),
  // Next to the zeros of sine and cosine, the reduction of the angle cancels most of its digits.
  ...noise(N, 7).map((x) => (Math.round(1e6 * x ** 3) * Math.PI) / 2),
];
const FIRST = [...SPECIAL.flatMap((x) => SPECIAL.map(() => x)), ...SAMPLES];
const SECOND = [...SPECIAL.flatMap(() => SPECIAL), ...SAMPLES.map((_, k) => SAMPLES[(k + 17) % SAMPLES.length])];
const FORMATS = { f64: [Float64Array, 2 ** -52, 2 ** -1074], f32: [Float32Array, 2 ** -23, 2 ** -149] };

test.for(["exp", "log", "sin", "cos", "atan2"].flatMap((op) => ["f64", "f32"].map((precision) => [op, precision])))(
  "%s in %s is within three rounding errors of Math, with its zeros, infinities and NaNs",
  async ([op, precision]) => {
    const { driver } = await start({ threads: 1 });
    const [Values, epsilon, smallest] = FORMATS[precision];
    const layout = { shape: [FIRST.length], precision };
    const inputs = [FIRST, SECOND].slice(0, op === "atan2" ? 2 : 1).map((values) => Values.from(values));
    const buffers = inputs.map(() => driver.allocate(layout));
    for (const [k, values] of inputs.entries()) driver.write(buffers[k], 0, values);
    const program = driver.prepareProgram({
      ...layout,
      buffers: inputs.map(() => precision),
      scalars: 0,
      instructions: [...inputs.map((_, buffer) => ({ op: "load", buffer })), { op, args: inputs.map((_, k) => k) }],
      stores: [{ buffer: 0, value: inputs.length }],
      reductions: [],
    });
    program.run(buffers, new Float64Array(0));
    const found = await driver.read(buffers[0], 0, FIRST.length);
    const wanted = inputs[0].map((x, k) => PRIMITIVES[op](x, inputs[1]?.[k]));
    const wrong = [...wanted].flatMap((value, k) => {
      const exact = value === 0 || !Number.isFinite(value);
      const close = !exact && Math.abs(found[k] - value) <= Math.max(3 * epsilon * Math.abs(value), smallest);
      return close || Object.is(found[k], value) ? [] : [[inputs.map((values) => values[k]), found[k], value]];
    });
    expect(wrong.slice(0, 5)).toEqual([]);
  },
);
