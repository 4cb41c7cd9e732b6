import { times } from "./shader.js";

/** Σ coefficient(k)·xᵏ for k below `terms`, by Horner's rule. */
function series(x: string, terms: number, coefficient: (k: number) => number): string {
  return times(terms, (k) => coefficient(k).toExponential()).reduceRight((rest, next) => `fma(${rest}, ${x}, ${next})`);
}

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/**
 * Compilers may assume that no value is NaN or infinite, and may reassociate. So special values are told by their bits,
 * and `opaque` mixes in a zero that the compiler cannot know. Subnormal numbers count as zero, as on most GPUs.
 */
const BASICS = `
const NAN = 0x7fc00000u;
const INFINITY = 0x7f800000u;
const SIGN = 0x80000000u;
fn fromBits(bits: u32) -> f32 { return bitcast<f32>(bits | given.zero); }
fn opaque(x: f32) -> f32 { return fromBits(bitcast<u32>(x)); }
fn magnitudeBits(x: f32) -> u32 { return bitcast<u32>(x) & ~SIGN; }
fn isNan(x: f32) -> bool { return magnitudeBits(x) > INFINITY; }
fn isFinite(x: f32) -> bool { return magnitudeBits(x) < INFINITY; }
fn isZero(x: f32) -> bool { return magnitudeBits(x) < 0x00800000u; }
fn isNegative(x: f32) -> bool { return bitcast<u32>(x) >= SIGN; }
fn negated(x: f32) -> f32 { return bitcast<f32>(bitcast<u32>(x) ^ SIGN); }
fn nanIf(condition: bool, x: f32) -> f32 { return bitcast<f32>(select(bitcast<u32>(x), NAN | given.zero, condition)); }
fn isLess(a: f32, b: f32) -> bool { return (a < b) & !(isNan(a) | isNan(b)); }
fn minimum(a: f32, b: f32) -> f32 { return nanIf(isNan(a) | isNan(b), min(a, b)); }
fn maximum(a: f32, b: f32) -> f32 { return nanIf(isNan(a) | isNan(b), max(a, b)); }
fn squareRoot(x: f32) -> f32 {
  return nanIf(isNegative(x) & !isZero(x), select(sqrt(x), x, isZero(x) | !isFinite(x)));
}`;

/** x = k·ln 2 + r, with ln 2 in two parts so that the first product is exact. WGSL's own exp loses 2|x| ulps. */
const EXPONENTIAL = `
fn powerOfTwo(k: i32) -> f32 { return bitcast<f32>((k + 127) << 23u); }
fn exponential(x: f32) -> f32 {
  let bounded = clamp(x, -104.0, 89.0);
  let k = round(bounded * ${Math.LOG2E});
  let r = opaque(bounded - k * 0.693359375) - k * (${Math.LN2 - 0.693359375});
  let part = i32(k) >> 1u;
  let scaled = opaque(${series("r", 8, (k) => 1 / factorial(k))} * powerOfTwo(part));
  return nanIf(isNan(x), scaled * powerOfTwo(i32(k) - part));
}`;

/** x = 2ᵉ·m with m within √2 of 1, and ln m = 2 artanh s. WGSL's own log has only an absolute bound near 1. */
const LOGARITHM = `
fn logarithm(x: f32) -> f32 {
  let e = (bitcast<i32>(x) - 0x3f3504f3) >> 23u;
  let m = bitcast<f32>(bitcast<i32>(x) - (e << 23u));
  let s = (m - 1.0) / (m + 1.0);
  let square = s * s;
  let value = f32(e) * ${Math.LN2} + s * ${series("square", 5, (k) => 2 / (2 * k + 1))};
  return select(nanIf(isNegative(x), select(x, value, isFinite(x))), fromBits(SIGN | INFINITY), isZero(x));
}`;

/**
 * WGSL's own sin and cos may be off by 2⁻¹¹. Here |x|/2π is taken modulo 1 in 64-bit fixed point, from the bits of
 * 1/2π that matter at x's exponent (Payne and Hanek's method). Integers are exact at any size and on any compiler.
 */
const SINE_COSINE = `
const TURN_BITS = array(0u, 0x28be60dbu, 0x9391054au, 0x7f09d5f4u, 0x7d4d3770u, 0x36d8a566u, 0x4f10e410u, 0x7f9458eau);
fn turnBits(place: u32) -> u32 {
  let shift = place & 31u;
  return (TURN_BITS[place >> 5u] << shift) | ((TURN_BITS[(place >> 5u) + 1u] >> 1u) >> (31u - shift));
}
fn highProduct(a: u32, b: u32) -> u32 {
  let first = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
  let second = (a & 0xffffu) * (b >> 16u) + (first & 0xffffu);
  return (a >> 16u) * (b >> 16u) + (first >> 16u) + (second >> 16u);
}
fn sineCosine(x: f32) -> vec2f {
  let mantissa = (bitcast<u32>(x) & 0x7fffffu) | 0x800000u;
  let place = max(magnitudeBits(x) >> 23u, 118u) - 118u;
  let middle = turnBits(place + 32u);
  let low = mantissa * middle + highProduct(mantissa, turnBits(place + 64u));
  let high = mantissa * turnBits(place) + highProduct(mantissa, middle) + u32(low < mantissa * middle);
  let small = abs(x) < ${Math.PI / 4};
  let quadrant = select((high + 0x20000000u) >> 30u, 0u, small);
  let rest = high - (quadrant << 30u);
  let flip = select(0u, 0xffffffffu, rest >= SIGN);
  let distance = (f32(rest ^ flip) + f32(low ^ flip) * ${2 ** -32}) * ${2 * Math.PI * 2 ** -32};
  let r = select(select(distance, -distance, rest >= SIGN), abs(x), small);
  let square = r * r;
  let s = fma(r * square, ${series("square", 4, (k) => (-1) ** (k + 1) / factorial(2 * k + 3))}, r);
  let c = ${series("square", 6, (k) => (-1) ** k / factorial(2 * k))};
  let turned = select(vec2f(s, c), vec2f(c, -s), (quadrant & 1u) == 1u) * select(1.0, -1.0, quadrant >= 2u);
  let sine = select(turned.x, negated(turned.x), isNegative(x));
  return vec2f(nanIf(!isFinite(x), sine), nanIf(!isFinite(x), turned.y));
}`;

/** The angle is brought within π/8 of 0. WGSL's own atan2 may be off by 4096 ulps, and is undefined on the axes. */
const ANGLE = `
fn angle(y: f32, x: f32) -> f32 {
  let steep = magnitudeBits(y) > magnitudeBits(x);
  let large = abs(select(x, y, steep));
  let small = abs(select(y, x, steep));
  let scale = select(1.0, 0.25, large > 1e37);
  let finiteRatio = select(opaque(small * scale) / opaque(large * scale), 0.0, isZero(large));
  let ratio = select(f32(!isFinite(small)), finiteRatio, isFinite(large));
  let wide = ratio > ${Math.SQRT2 - 1};
  let t = select(ratio, (ratio - 1.0) / (ratio + 1.0), wide);
  let square = t * t;
  var a = select(0.0, ${Math.PI / 4}, wide) + t * ${series("square", 9, (k) => (-1) ** k / (2 * k + 1))};
  a = select(a, ${Math.PI / 2} - a, steep);
  a = select(a, ${Math.PI} - a, isNegative(x));
  return nanIf(isNan(x) | isNan(y), select(a, negated(a), isNegative(y)));
}`;

const ELEMENTARY: Readonly<Record<string, string>> = {
  exponential: EXPONENTIAL,
  logarithm: LOGARITHM,
  sineCosine: SINE_COSINE,
  angle: ANGLE,
};

/** The declarations that `code` needs. */
export function functionsFor(code: string): string {
  const called = Object.keys(ELEMENTARY).filter((name) => code.includes(`${name}(`));
  return [BASICS, ...called.map((name) => ELEMENTARY[name])].join("\n");
}
