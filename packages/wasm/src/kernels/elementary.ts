import type { Precision } from "@sem/core";
import { integer, set, times, when } from "../code/control.js";
import { type Code, IMPORTED, type Local, type Routine } from "../code/encoder.js";
import { f64x2, i64x2, type Lanes, v128 } from "../code/simd.js";

const { constant, add, sub, mul, div, abs, less, equal } = f64x2;
const { choose } = v128;

/** Adding it rounds a number to an integer, which then stands in the low bits. */
const ROUNDER = 1.5 * 2 ** 52;
/** ln 2 and π/2 as sums. All parts but the last have at most 33 bits, so small multiples of them are exact. */
const LN2_PARTS = [0.6931471803691238, 1.9082149292705877e-10];
const HALF_PI_PARTS = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487111665e-21, 8.4784276603689e-32];
/** Up to here an angle has fewer than 2²⁰ quarter turns. */
const LARGEST_ANGLE = 1.6e6;

/** The terms of each Taylor series that bring its remainder below the rounding error. */
const TERMS = {
  f64: { exp: 12, log: 10, sin: 7, cos: 8, atan: 20 },
  f32: { exp: 7, log: 5, sin: 4, cos: 5, atan: 10 },
} as const;

const SIGN = constant(-0);
const ONE = constant(1);

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/** Writes elementary functions of two f64 lanes, good to a few units in the last place of `precision`. */
export class Elementary {
  readonly #routine: Routine;
  readonly #mulAdd: Lanes["mulAdd"];
  readonly #terms: (typeof TERMS)[Precision];

  constructor(routine: Routine, doubles: Lanes, precision: Precision) {
    this.#routine = routine;
    this.#mulAdd = doubles.mulAdd;
    this.#terms = TERMS[precision];
  }

  /** eˣ = 2ⁿ·eʳ. The power comes in two factors, so that it overflows and underflows as it should. */
  exp(x: Local): Code {
    const [r, rounded, half] = this.#routine.temporaries("r", "rounded", "half");
    const power = (bits: Code): Code => i64x2.add(i64x2.shiftLeft(bits, integer(52)), ONE);
    const tail = this.#series(r, this.#terms.exp, (k) => 1 / factorial(k + 2));
    return [
      set(r, f64x2.atMost(f64x2.atLeast(x, constant(-750)), constant(750))),
      this.#reduce(r, rounded, Math.LOG2E, LN2_PARTS),
      set(half, i64x2.shiftRight(rounded, integer(1))),
      mul(mul(add(ONE, this.#mulAdd(mul(r, r), tail, r)), power(half)), power(i64x2.sub(rounded, half))),
    ];
  }

  /** ln(2ⁿ·(1 + f)) = n·ln 2 + 2·artanh s, where s = f/(2 + f) and 1 + f lies between √½ and √2. */
  log(x: Local): Code {
    const [tiny, bits, n, f, s, z] = this.#routine.temporaries("tiny", "bits", "n", "f", "s", "z");
    const tail = this.#series(z, this.#terms.log, (k) => 2 / (2 * k + 3));
    // 2s = f − s·f, which keeps the rounding error of s out of the leading term.
    const ofFraction = sub(f, mul(s, sub(f, mul(z, tail))));
    const regular = this.#mulAdd(n, constant(LN2_PARTS[0]), this.#mulAdd(n, constant(LN2_PARTS[1]), ofFraction));
    const special = choose(equal(x, v128.zero), constant(-Infinity), v128.or(x, less(x, v128.zero)));
    const root = constant(Math.SQRT1_2);
    return [
      set(tiny, less(x, constant(2 ** -1022))),
      set(bits, i64x2.add(choose(tiny, mul(x, constant(2 ** 54)), x), i64x2.sub(ONE, root))),
      set(n, sub(v128.or(i64x2.shiftRight(bits, integer(52)), constant(2 ** 52)), constant(2 ** 52 + 1023))),
      set(n, sub(n, v128.and(tiny, constant(54)))),
      set(f, sub(i64x2.add(v128.and(bits, i64x2.constant(2n ** 52n - 1n)), root), ONE)),
      set(s, div(f, add(f, constant(2)))),
      set(z, mul(s, s)),
      choose(v128.and(less(v128.zero, x), less(x, constant(Infinity))), regular, special),
    ];
  }

  /** Sets `sine` and `cosine`. Angles too large to be reduced here go to `Math`. */
  sinCos(x: Local, sine: Local, cosine: Local): Code {
    const [r, rounded, z, odd, large] = this.#routine.temporaries("r", "rounded", "z", "odd", "large");
    const sineTail = this.#series(z, this.#terms.sin, (k) => (-1) ** (k + 1) / factorial(2 * k + 3));
    const cosineTail = this.#series(z, this.#terms.cos, (k) => (-1) ** (k + 1) / factorial(2 * k + 2));
    const signOf = (quarters: Code): Code => v128.and(i64x2.shiftLeft(quarters, integer(62)), SIGN);
    const imported = (name: (typeof IMPORTED)[number], result: Local): Code => {
      const [low, high] = times(2, (lane) => [f64x2.lane(x, lane), 0x10, IMPORTED.indexOf(name)]);
      return set(result, choose(large, f64x2.withLane(f64x2.splat(low), 1, high), result));
    };
    return [
      set(r, abs(x)),
      set(large, less(constant(LARGEST_ANGLE), r)),
      this.#reduce(r, rounded, 2 / Math.PI, HALF_PI_PARTS),
      set(z, mul(r, r)),
      set(sine, this.#mulAdd(mul(r, z), sineTail, r)),
      set(cosine, this.#mulAdd(z, cosineTail, ONE)),
      // An odd number of quarter turns swaps the two.
      set(odd, v128.and(v128.xor(sine, cosine), i64x2.sub(v128.zero, v128.and(rounded, i64x2.constant(1n))))),
      set(sine, v128.xor(v128.xor(sine, odd), v128.xor(signOf(rounded), v128.and(x, SIGN)))),
      set(cosine, v128.xor(v128.xor(cosine, odd), signOf(i64x2.add(rounded, i64x2.constant(1n))))),
      when(v128.any(large), [imported("sin", sine), imported("cos", cosine)]),
    ];
  }

  /** Reduces to the first octant, and above tan(π/8) uses arctan t = π/4 + arctan((t − 1)/(t + 1)). */
  atan2(y: Local, x: Local): Code {
    const [steep, t, upper, z, angle] = this.#routine.temporaries("steep", "t", "upper", "z", "angle");
    const tail = this.#series(z, this.#terms.atan, (k) => (-1) ** (k + 1) / (2 * k + 3));
    const leftward = less(v128.or(v128.and(x, SIGN), ONE), v128.zero);
    return [
      set(steep, less(abs(x), abs(y))),
      set(t, div(choose(steep, abs(x), abs(y)), choose(steep, abs(y), abs(x)))),
      // ∞/∞ counts as 1, and 0/0 as 0.
      set(t, choose(equal(abs(x), abs(y)), v128.and(f64x2.differ(x, v128.zero), ONE), t)),
      set(upper, less(constant(Math.SQRT2 - 1), t)),
      set(t, choose(upper, div(sub(t, ONE), add(t, ONE)), t)),
      set(z, mul(t, t)),
      set(angle, add(v128.and(upper, constant(Math.PI / 4)), this.#mulAdd(mul(t, z), tail, t))),
      set(angle, choose(steep, sub(constant(Math.PI / 2), angle), angle)),
      v128.or(choose(leftward, sub(constant(Math.PI), angle), angle), v128.and(y, SIGN)),
    ];
  }

  /** Takes the nearest multiple of a period from `r`, as Cody and Waite do. The low bits of `rounded` count it. */
  #reduce(r: Local, rounded: Local, inverse: number, parts: readonly number[]): Code {
    const [n] = this.#routine.temporaries("n");
    return [
      set(rounded, this.#mulAdd(r, constant(inverse), constant(ROUNDER))),
      set(n, sub(rounded, constant(ROUNDER))),
      parts.map((part) => set(r, this.#mulAdd(n, constant(-part), r))),
    ];
  }

  /** Σₖ coefficient(k)·xᵏ. Even and odd terms form two chains, which a processor overlaps. */
  #series(x: Local, terms: number, coefficient: (k: number) => number): Code {
    const [square] = this.#routine.temporaries("square");
    const chain = (k: number): Code =>
      k + 2 < terms ? this.#mulAdd(chain(k + 2), square, constant(coefficient(k))) : constant(coefficient(k));
    return [set(square, mul(x, x)), this.#mulAdd(chain(1), x, chain(0))];
  }
}
