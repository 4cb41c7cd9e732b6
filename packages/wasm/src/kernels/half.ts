/** Loads and stores of 16-bit numbers, which WebAssembly has no instructions for. Each takes a lane of 64 bits. */
import type { HalfFormat } from "@sem/core";
import { HALF_FORMATS } from "@sem/core/driver";
import { i32, integer, set } from "../code/control.js";
import type { Code, Routine } from "../code/encoder.js";
import { f64x2, i16x8, i64x2, v128 } from "../code/simd.js";

const EXPONENT = f64x2.constant(Infinity);
const [SIGN, SIGN_SHIFT] = [whole(0x8000), 48];
/** The 16-bit lane at which the second number starts. */
const SECOND = 4;

function whole(value: number): Code {
  return i64x2.constant(BigInt(value));
}

const left = (value: Code, bits: number): Code => i64x2.shiftLeft(value, integer(bits));
const right = (value: Code, bits: number): Code => i64x2.shiftRight(value, integer(bits));

/** One number in both lanes, or two neighbours, as f64. */
export function loadHalves(routine: Routine, format: HalfFormat, count: number, address: Code): Code {
  const { fraction, bias } = HALF_FORMATS[format];
  const [bits, size] = routine.locals("v128", 2);
  const second = i32.add(address, 2 * (count - 1));
  const rebias = i64x2.constant(BigInt(1023 - bias) << 52n);
  // A subnormal number has been given a leading 1 at half the least normal number, which this takes off again.
  const finite = f64x2.atMost(size, f64x2.sub(f64x2.add(size, size), f64x2.constant(2 ** (1 - bias))));
  const special = v128.andNot(EXPONENT, f64x2.less(size, f64x2.constant(2 ** (bias + 1))));
  return [
    set(bits, i16x8.loadLane(second, i16x8.loadLane(address, v128.zero, 0), SECOND)),
    set(size, i64x2.add(left(v128.andNot(bits, SIGN), 52 - fraction), rebias)),
    v128.or(v128.or(finite, special), left(v128.and(bits, SIGN), SIGN_SHIFT)),
  ];
}

/** Rounds the first one or two lanes of f64 to the nearest number of the format, with ties to even, and stores them. */
export function storeHalves(routine: Routine, format: HalfFormat, count: number, address: Code, value: Code): Code {
  const { fraction, bias } = HALF_FORMATS[format];
  const [size, binade, anchor, bits] = routine.locals("v128", 4);
  const leastNormal = f64x2.constant(2 ** (1 - bias));
  // The last bit of the anchor is worth one spacing of the format, so a sum with it rounds, and counts the spacings.
  const spacings = i64x2.sub(f64x2.add(size, anchor), anchor);
  const code = i64x2.add(spacings, right(i64x2.sub(binade, leastNormal), 52 - fraction));
  return [
    set(size, f64x2.atMost(f64x2.abs(value), f64x2.constant(2 ** (bias + 1)))),
    set(binade, f64x2.atLeast(v128.and(size, EXPONENT), leastNormal)),
    set(anchor, f64x2.mul(binade, f64x2.constant(2 ** (52 - fraction)))),
    set(bits, v128.choose(f64x2.equal(value, value), code, whole(0x7fff))),
    set(bits, v128.or(bits, v128.and(right(value, SIGN_SHIFT), SIGN))),
    i16x8.storeLane(address, 0, bits, 0),
    count === 2 ? i16x8.storeLane(address, 2, bits, SECOND) : [],
  ];
}
