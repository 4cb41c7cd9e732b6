import type { Graph, Real } from "./graph.js";
import type { Primitive } from "./primitives.js";
import type { FunctionName } from "./tree.js";

/** Every function on real arguments but `complex`, written in the primitives. */
export type RealFunctions = Readonly<Record<Exclude<FunctionName, "complex">, (...args: Real[]) => Real>>;

/** Powers up to this are products: exact in sign, and more accurate than exp(b·log a). */
const LARGEST_INTEGER_POWER = 1024;

export function realFunctions(graph: Graph): RealFunctions {
  const fixed =
    (op: Primitive) =>
    (...args: Real[]): Real =>
      graph.op(op, ...args);
  const folded =
    (op: Primitive) =>
    (...args: Real[]): Real =>
      args.reduce((a, b) => graph.op(op, a, b));
  const [add, mul, min, max] = (["add", "mul", "min", "max"] as const).map(folded);
  const [sub, div, neg, abs, sqrt] = (["sub", "div", "neg", "abs", "sqrt"] as const).map(fixed);
  const [exp, log, sin, cos, atan2] = (["exp", "log", "sin", "cos", "atan2"] as const).map(fixed);
  const [floor, less, finite, select] = (["floor", "less", "finite", "select"] as const).map(fixed);

  /** Σ coefficient(k)·xᵏ for k below `terms`. */
  const series = (x: Real, terms: number, coefficient: (k: number) => number): Real => {
    let total: Real = coefficient(terms - 1);
    for (let k = terms - 2; k >= 0; k--) total = add(mul(total, x), coefficient(k));
    return total;
  };
  const product = (count: number, factor: (k: number) => number): number =>
    count === 0 ? 1 : factor(count) * product(count - 1, factor);

  const sign = (x: Real): Real => select(less(0, x), 1, select(less(x, 0), -1, x));
  const odd = (x: Real, ofMagnitude: (a: Real) => Real): Real => mul(sign(x), ofMagnitude(abs(x)));
  const hypot = (...args: Real[]): Real => {
    const scale = scaleOf({ abs, max, finite, select }, args);
    return mul(scale, sqrt(add(...args.map((x) => mul(div(x, scale), div(x, scale))))));
  };
  const mod = (a: Real, b: Real): Real => sub(a, mul(b, floor(div(a, b))));
  const cosh = (x: Real): Real => mul(0.5, add(exp(x), exp(neg(x))));

  // Series near 0, where the closed forms cancel.
  const expm1 = (x: Real): Real => {
    const taylor = series(x, 15, (k) => 1 / product(k + 1, (j) => j));
    return select(less(abs(x), 0.5), mul(x, taylor), sub(exp(x), 1));
  };
  const log1p = (x: Real): Real => {
    const s = div(x, add(2, x));
    const artanh = series(mul(s, s), 10, (k) => 2 / (2 * k + 1));
    return select(less(abs(x), 0.25), mul(s, artanh), log(add(1, x)));
  };

  // Below 2: (2x/√π) e^{−x²} Σ (2x²)ᵏ/(2k + 1)!!. Above: the even part of Laplace's continued fraction for erfc.
  const erf = (x: Real): Real =>
    odd(x, (magnitude) => {
      const a = min(magnitude, 7);
      const twiceSquare = mul(2, a, a);
      const front = mul(2 / Math.sqrt(Math.PI), a, exp(neg(mul(a, a))));
      let fraction: Real = 0;
      for (let k = 26; k >= 1; k--) fraction = div(2 * k * (2 * k - 1), sub(add(twiceSquare, 4 * k + 1), fraction));
      const sum = series(div(twiceSquare, 8), 32, (k) => product(k, (j) => 8 / (2 * j + 1)));
      return select(less(a, 2), mul(front, sum), sub(1, div(front, sub(add(twiceSquare, 1), fraction))));
    });

  const pow = (a: Real, b: Real): Real => {
    if (typeof b === "number") {
      if (typeof a === "number") return a ** b;
      if (Number.isInteger(2 * b) && Math.abs(b) <= LARGEST_INTEGER_POWER) {
        const whole = powerBySquaring(a, Math.floor(Math.abs(b)), 1, mul);
        const power = Number.isInteger(b) ? whole : mul(whole, sqrt(a));
        return b < 0 ? div(1, power) : power;
      }
      if (!Number.isInteger(b)) return exp(mul(b, log(a)));
    }
    const signOfPower = select(mod(b, 1), Number.NaN, sub(1, mul(2, mod(b, 2))));
    return select(b, mul(select(less(a, 0), signOfPower, 1), exp(mul(b, log(abs(a))))), 1);
  };

  // No spread: V8 would build the table key by key, and each evaluation of a formula builds one.
  return {
    add,
    sub,
    mul,
    div,
    neg,
    abs,
    sqrt,
    exp,
    log,
    sin,
    cos,
    atan2,
    floor,
    min,
    max,
    less,
    finite,
    select,
    sign,
    hypot,
    mod,
    cosh,
    expm1,
    log1p,
    erf,
    pow,
    cbrt: (x) =>
      odd(x, (a) => {
        // One Newton step regains the digits that exp(⅓ log a) loses. It is NaN at 0 and ∞, which need none.
        const root = pow(a, 1 / 3);
        const step = div(sub(root, div(a, mul(root, root))), 3);
        return select(finite(step), sub(root, step), root);
      }),
    log2: (x) => div(log(x), Math.LN2),
    log10: (x) => div(log(x), Math.LN10),
    tan: (x) => div(sin(x), cos(x)),
    asin: (x) => atan2(x, sqrt(mul(sub(1, x), add(1, x)))),
    acos: (x) => atan2(sqrt(mul(sub(1, x), add(1, x))), x),
    atan: (x) => atan2(x, 1),
    sinc: (x) => select(x, div(sin(x), x), 1),
    sinh: (x) => odd(x, (a) => mul(0.5, expm1(a), add(1, exp(neg(a))))),
    tanh: (x) => odd(x, (a) => div(neg(expm1(mul(-2, a))), add(2, expm1(mul(-2, a))))),
    sech: (x) => div(1, cosh(x)),
    asinh: (x) =>
      odd(x, (a) =>
        select(less(a, 1e8), log1p(add(a, div(mul(a, a), add(1, sqrt(add(mul(a, a), 1)))))), log(mul(2, a))),
      ),
    acosh: (x) => log1p(add(sub(x, 1), mul(sqrt(sub(x, 1)), sqrt(add(x, 1))))),
    atanh: (x) => odd(x, (a) => mul(0.5, log1p(div(mul(2, a), sub(1, a))))),
    abs2: (x) => mul(x, x),
    ceil: (x) => neg(floor(neg(x))),
    round: (x) => odd(x, (a) => add(floor(a), sub(1, less(sub(a, floor(a)), 0.5)))),
    heaviside: (x) => mul(0.5, add(1, sign(x))),
    real: (x) => x,
    imag: () => 0,
    conj: (x) => x,
    arg: (x) => atan2(0, x),
  };
}

/** The largest magnitude, or 1 if that is 0 or not finite. Divided by it, values have squares that stay in range. */
export function scaleOf(r: Pick<RealFunctions, "abs" | "max" | "finite" | "select">, values: readonly Real[]): Real {
  const largest = r.max(...values.map((value) => r.abs(value)));
  return r.select(r.finite(largest), r.select(largest, largest, 1), 1);
}

/** baseⁿ for a whole n ≥ 0. */
export function powerBySquaring<T>(base: T, n: number, one: T, times: (a: T, b: T) => T): T {
  if (n < 2) return n === 1 ? base : one;
  const half = powerBySquaring(base, Math.floor(n / 2), one, times);
  return n % 2 === 1 ? times(times(half, half), base) : times(half, half);
}
