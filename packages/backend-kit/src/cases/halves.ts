import { add, along, call, type Expression, type Field, type HalfFormat, mul } from "@sem/core";
import type { Case, Trial } from "../harness/trial.js";

/** The bits of the fraction and the least normal exponent, from IEEE 754 and from the definition of bfloat16. */
const FORMATS = { f16: { fraction: 10, least: -14 }, bf16: { fraction: 7, least: -126 } } as const;

/** Numbers that f32 holds, each with the bits that it rounds to. */
const KNOWN: Readonly<Record<HalfFormat, readonly (readonly [number, number])[]>> = {
  // biome-ignore format: a table
  f16: [
    [0, 0x0000], [-0, 0x8000], [1, 0x3c00], [-2, 0xc000], [Math.fround(1 / 3), 0x3555], [Math.fround(Math.PI), 0x4248],
    [2049, 0x6800], [2051, 0x6802], [65504, 0x7bff], [65519, 0x7bff], [65520, 0x7c00], [-1e10, 0xfc00],
    [2 ** -14, 0x0400], [2 ** -24, 0x0001], [2 ** -25, 0x0000], [3 * 2 ** -25, 0x0002], [-(2 ** -100), 0x8000],
    [Infinity, 0x7c00], [-Infinity, 0xfc00], [Number.NaN, 0x7e00],
  ],
  // biome-ignore format: a table
  bf16: [
    [0, 0x0000], [-0, 0x8000], [1, 0x3f80], [-2, 0xc000], [Math.fround(1 / 3), 0x3eab], [Math.fround(Math.PI), 0x4049],
    [257, 0x4380], [259, 0x4382], [255 * 2 ** 120, 0x7f7f], [511 * 2 ** 119, 0x7f80], [-511 * 2 ** 119, 0xff80],
    [2 ** -126, 0x0080], [2 ** -133, 0x0001], [2 ** -134, 0x0000], [3 * 2 ** -134, 0x0002],
    [Infinity, 0x7f80], [-Infinity, 0xff80], [Number.NaN, 0x7fc0],
  ],
};

/** The number that 16 bits stand for, by the definition. */
function decode(format: HalfFormat, bits: number): number {
  const { fraction, least } = FORMATS[format];
  const [exponent, part] = [(bits & 0x7fff) >> fraction, (bits % 2 ** fraction) / 2 ** fraction];
  const finite = exponent === 0 ? part * 2 ** least : (1 + part) * 2 ** (exponent - 1 + least);
  const size = exponent < 2 ** (15 - fraction) - 1 ? finite : part === 0 ? Infinity : Number.NaN;
  return bits >= 0x8000 ? -size : size;
}

/** A check in each 16-bit format that the backend has. */
function inEachFormat(body: (trial: Trial, format: HalfFormat) => Promise<void>): Case {
  return async (trial) => {
    for (const format of trial.backend.halfFormats) await body(trial, format);
  };
}

function halfField(trial: Trial, storage: HalfFormat, shape: readonly number[], complex: boolean = false): Field {
  return trial.own(trial.backend.field(trial.layout(shape), { storage, complex }));
}

/** Sends values through a 16-bit field by a write, and by a program, and takes them out by a read, and by a program. */
async function checkRounding(
  trial: Trial,
  format: HalfFormat,
  pairs: readonly (readonly [number, number])[],
): Promise<void> {
  const values = Float64Array.from(pairs, ([value]) => value);
  const shape = [values.length];
  const [half, wide] = [halfField(trial, format, shape), await trial.field({ shape, planes: [values] })];
  const check = async (field: Field, what: string, mayFlush: boolean): Promise<void> => {
    const found = await field.read();
    for (const [k, [value, bits]] of pairs.entries()) {
      // A program may take the subnormal numbers of f32, and so of bf16, for zero. Those of f16 are far larger.
      const flushed = mayFlush && found[k] === 0 && Math.abs(value) < 2 ** -126;
      const expected = decode(format, bits);
      if (flushed || Object.is(found[k], expected)) continue;
      throw new Error(`${what} of ${value} in ${format} gives ${found[k]}, and should be ${expected}.`);
    }
  };
  trial.own(trial.backend.kernel(wide, { assign: [[half, wide]] })).run();
  await check(half, "a store", true);
  await half.write(values);
  await check(half, "a write", false);
  trial.own(trial.backend.kernel(wide, { assign: [[wide, half]] })).run();
  await check(wide, "a load", true);
}

/** The optional 16-bit formats. A backend without them has nothing to pass. */
export const HALF_CASES: Readonly<Record<string, Case>> = {
  "rounds to known 16-bit patterns": inEachFormat(async (trial, format) => {
    const infinity = KNOWN[format].find(([value]) => value === Infinity)?.[1] as number;
    const beyondF32: [number, number][] = [
      [1e300, infinity],
      [-1e-300, 0x8000],
    ];
    await checkRounding(trial, format, [...KNOWN[format], ...(trial.precision === "f64" ? beyondF32 : [])]);
  }),

  "rounds once at and beside 16-bit ties": inEachFormat(async (trial, format) => {
    const pairs: [number, number][] = [];
    for (let code = 0; Number.isFinite(decode(format, code)); code++) {
      // The numbers around each power of two, and a sample of the others.
      if ((code + 2) % 2 ** FORMATS[format].fraction > 3 && code % 37 !== 0) continue;
      const [sign, signBit] = code % 3 === 0 ? [-1, 0x8000] : [1, 0];
      const value = decode(format, code);
      const above = decode(format, code + 1);
      const spacing = above < Infinity ? above - value : value - decode(format, code - 1);
      // In f64 this is too little for f32, so a way through f32 would land on the tie.
      const nudge = spacing * 2 ** (trial.precision === "f64" ? -40 : -12);
      const tie = value + spacing / 2;
      const near = [
        [value, code],
        [tie - nudge, code],
        [tie, code + (code % 2)],
        [tie + nudge, code + 1],
      ];
      for (const [size, bits] of near) pairs.push([sign * size, signBit + bits]);
    }
    await checkRounding(trial, format, pairs);
  }),

  "writes and reads blocks of 16-bit fields": inEachFormat(async (trial, format) => {
    const field = halfField(trial, format, [7, 11, 13]);
    const wholes = (length: number): Float64Array => new Float64Array(length).map(() => trial.random.whole(-255, 255));
    const values = wholes(field.size);
    await field.write(values);
    for (let round = 0; round < 16; round++) {
      const offset = trial.random.whole(0, field.size - 4);
      const block = wholes(round < 8 ? round % 4 : trial.random.whole(1, field.size - offset));
      values.set(block, offset);
      await field.write(block, { offset });
      trial.same(await field.read({ offset, count: block.length }), block, `the ${format} block at ${offset}`);
    }
    trial.same(await field.read(), values, `the whole ${format} field`);
  }),

  "computes with many 16-bit fields in full precision": inEachFormat(async (trial, format) => {
    for (const shape of [[1], [3, 343]]) {
      const fields = Array.from({ length: 6 }, () => halfField(trial, format, shape, true));
      const arrays = fields.map(({ size }) => new Float64Array(2 * size).map(() => trial.random.whole(-100, 100)));
      for (const [k, field] of fields.entries()) await field.write(arrays[k]);
      const length = shape[shape.length - 1];
      const ramp = new Float64Array(length).map((_, i) => i % 50);
      // 4097 times a value fits neither format, and the ramp would be lost beside it.
      const assign = fields.map((field, k): [Field, Expression] => {
        const next = fields[(k + 1) % 6];
        return [field, add(mul(4097, next), along(shape.length - 1, ramp), mul(-4096, next))];
      });
      const sums = { sum: call("imag", fields[0]) };
      const { sum } = await trial.own(trial.backend.kernel(trial.layout(shape), { assign, sums })).reduce();
      trial.same([sum], [arrays[0].reduce((total, value, i) => total + (i % 2) * value, 0)], `the sum in ${format}`);
      for (const [k, field] of fields.entries()) {
        const expected = arrays[(k + 1) % 6].map((value, i) => value + (i % 2 ? 0 : ramp[(i / 2) % length]));
        trial.same(await field.read(), expected, `${format} field ${k} of shape ${shape}`);
      }
    }
  }),
};
