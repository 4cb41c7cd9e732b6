import { PRECISIONS, type Precision } from "./precision.js";

/** A format of two bytes a number, for storage alone: IEEE binary16, or bfloat16, which has the range of f32. */
export type HalfFormat = "f16" | "bf16";

/** How the numbers of a buffer are stored. */
export type Format = Precision | HalfFormat;

/** The bit layout of each 16-bit format: a sign, a biased exponent and a fraction. */
export const HALF_FORMATS: Readonly<
  Record<
    HalfFormat,
    {
      /** The bits of the fraction. */
      readonly fraction: number;
      /** The bias of the exponent, which is also the largest exponent. */
      readonly bias: number;
    }
  >
> = {
  f16: { fraction: 10, bias: 15 },
  bf16: { fraction: 7, bias: 127 },
};

/** Whether a format has 16 bits. */
export function isHalf(format: Format): format is HalfFormat {
  return format === "f16" || format === "bf16";
}

/** The size of one number. */
export function formatSize(format: Format): number {
  return isHalf(format) ? 2 : PRECISIONS[format].bytes;
}

const SIGN = 0x8000;
const scratch = new DataView(new ArrayBuffer(8));
/** 2^(k − 150), for every spacing of either format. */
const POWERS = Float64Array.from({ length: 300 }, (_, k) => 2 ** (k - 150));

/** The bits of the nearest 16-bit numbers. A tie goes to the even one, and what is too large becomes infinite. */
export function packHalves(format: HalfFormat, values: ArrayLike<number>): Uint16Array {
  const { fraction, bias } = HALF_FORMATS[format];
  const infinity = (2 * bias + 1) << fraction;
  const bits = new Uint16Array(values.length);
  for (let i = 0; i < bits.length; i++) {
    const value = values[i];
    scratch.setFloat64(0, value);
    const top = scratch.getUint16(0);
    const exponent = Math.max(((top & ~SIGN) >> 4) - 1023, 1 - bias);
    if (exponent > bias) bits[i] = Number.isNaN(value) ? infinity | (1 << (fraction - 1)) : (top & SIGN) | infinity;
    else {
      // Adding 2⁵² rounds to a whole number of spacings. A carry runs on into the exponent.
      const spacings = Math.abs(value) * POWERS[150 + fraction - exponent] + 2 ** 52 - 2 ** 52;
      bits[i] = (top & SIGN) | (((exponent + bias - 1) << fraction) + spacings);
    }
  }
  return bits;
}

/** The numbers that 16-bit patterns stand for. f32 holds all of them exactly. */
export function unpackHalves(format: HalfFormat, bits: Uint16Array): Float32Array {
  const { fraction, bias } = HALF_FORMATS[format];
  const infinity = (2 * bias + 1) << fraction;
  const values = new Float32Array(bits.length);
  for (let i = 0; i < bits.length; i++) {
    const code = bits[i] & ~SIGN;
    const biased = Math.max(code >> fraction, 1);
    const finite = (code - ((biased - 1) << fraction)) * POWERS[150 + biased - bias - fraction];
    const size = code < infinity ? finite : code === infinity ? Infinity : Number.NaN;
    values[i] = bits[i] & SIGN ? -size : size;
  }
  return values;
}
