import type { Real } from "./graph.js";
import { powerBySquaring, type RealFunctions, scaleOf } from "./real-functions.js";
import type { FunctionName } from "./tree.js";

/** The parts of a value. A real value has no `im`; a part that is the constant 0 costs no arithmetic. */
export interface Parts {
  readonly re: Real;
  readonly im?: Real;
}

/** The functions that take complex arguments, written in the real ones. Branch cuts lie on the negative real axis. */
export type ComplexFunctions = Readonly<Partial<Record<FunctionName, (...args: Parts[]) => Parts>>>;

export function complexFunctions(r: RealFunctions): ComplexFunctions {
  const times = (a: Real = 0, b: Real = 0): Real => (a === 0 || b === 0 ? 0 : r.mul(a, b));
  const minus = (a: Real = 0, b: Real = 0): Real => (a === 0 && b !== 0 ? r.neg(b) : r.sub(a, b));
  const over = (a: Real | undefined, b: Real): Real => (a ? r.div(a, b) : (a ?? 0));

  const sum = (a: Parts, b: Parts): Parts => ({ re: r.add(a.re, b.re), im: r.add(a.im ?? 0, b.im ?? 0) });
  const product = (a: Parts, b: Parts): Parts => {
    if (a.im === undefined && b.im === undefined) return { re: r.mul(a.re, b.re) };
    return {
      re: minus(times(a.re, b.re), times(a.im, b.im)),
      im: r.add(times(a.re, b.im), times(a.im, b.re)),
    };
  };
  const conj = (z: Parts): Parts => ({ re: z.re, im: minus(0, z.im) });
  const abs2 = (z: Parts): Real => r.add(times(z.re, z.re), times(z.im, z.im));
  const arg = (z: Parts): Real => r.atan2(z.im ?? 0, z.re);
  const abs = (z: Parts): Real => r.hypot(z.re, z.im ?? 0);
  const nonzero = (z: Parts): Real => (z.im === undefined ? z.re : r.max(r.abs(z.re), r.abs(z.im)));
  const div = (a: Parts, b: Parts): Parts => {
    if (b.im === undefined) return { re: r.div(a.re, b.re), im: over(a.im, b.re) };
    const scale = scaleOf(r, [b.re, b.im]);
    const scaled = { re: over(b.re, scale), im: over(b.im, scale) };
    return div(product(a, conj(scaled)), { re: r.mul(abs2(scaled), scale) });
  };
  // The larger part comes from a sum that does not cancel, and the smaller from 2·re·im = Im z.
  const sqrt = (z: Parts): Parts => {
    const { re, im = 0 } = z;
    const larger = r.sqrt(r.mul(0.5, r.add(abs(z), r.abs(re))));
    const smaller = r.select(larger, r.div(r.abs(im), r.mul(2, larger)), 0);
    // 1/im tells −0 from 0, as the logarithm does.
    const sign = r.select(r.less(r.div(1, im), 0), -1, 1);
    const left = r.less(re, 0);
    return { re: r.select(left, smaller, larger), im: r.mul(sign, r.select(left, larger, smaller)) };
  };
  const exp = ({ re, im = 0 }: Parts): Parts => ({ re: times(r.exp(re), r.cos(im)), im: times(r.exp(re), r.sin(im)) });
  const log = (z: Parts): Parts => ({ re: r.log(abs(z)), im: arg(z) });
  const timesI = ({ re, im }: Parts): Parts => ({ re: minus(0, im), im: re });
  const overI = ({ re, im = 0 }: Parts): Parts => ({ re: im, im: minus(0, re) });
  const sinh = ({ re, im = 0 }: Parts): Parts => ({
    re: times(r.sinh(re), r.cos(im)),
    im: times(r.cosh(re), r.sin(im)),
  });
  const cosh = ({ re, im = 0 }: Parts): Parts => ({
    re: times(r.cosh(re), r.cos(im)),
    im: times(r.sinh(re), r.sin(im)),
  });
  // cosh z / cosh(Re z), which does not overflow.
  const scaledCosh = ({ re, im = 0 }: Parts): Parts => ({ re: r.cos(im), im: times(r.tanh(re), r.sin(im)) });
  const tanh = (z: Parts): Parts =>
    div({ re: times(r.tanh(z.re), r.cos(z.im ?? 0)), im: r.sin(z.im ?? 0) }, scaledCosh(z));
  const select = (condition: Real, a: Parts, b: Parts): Parts => ({
    re: r.select(condition, a.re, b.re),
    im: a.im === undefined && b.im === undefined ? undefined : r.select(condition, a.im ?? 0, b.im ?? 0),
  });
  const pow = (a: Parts, b: Parts): Parts => {
    const one: Parts = { re: 1, im: 0 };
    if (b.im === undefined && typeof b.re === "number" && Number.isSafeInteger(b.re)) {
      const power = powerBySquaring(a, Math.abs(b.re), one, product);
      return b.re < 0 ? div(one, power) : power;
    }
    if (b.im === undefined && b.re === 0.5) return sqrt(a);
    const ofZero = select(r.less(0, b.re), { re: 0 }, select(nonzero(b), { re: Number.NaN }, one));
    return select(nonzero(a), exp(product(b, log(a))), ofZero);
  };

  return {
    div,
    exp,
    log,
    sinh,
    cosh,
    tanh,
    conj,
    pow,
    sqrt,
    add: (...terms) => terms.reduce(sum),
    mul: (...factors) => factors.reduce(product),
    sub: (a, b) => ({ re: minus(a.re, b.re), im: minus(a.im, b.im) }),
    neg: (z) => ({ re: minus(0, z.re), im: minus(0, z.im) }),
    complex: (a, b) => sum(a, timesI(b)),
    sin: (z) => overI(sinh(timesI(z))),
    cos: (z) => cosh(timesI(z)),
    tan: (z) => overI(tanh(timesI(z))),
    sech: (z) => div({ re: r.sech(z.re) }, scaledCosh(z)),
    select: (condition, a, b) => select(nonzero(condition), a, b),
    real: (z) => ({ re: z.re }),
    imag: (z) => ({ re: z.im ?? 0 }),
    abs: (z) => ({ re: abs(z) }),
    abs2: (z) => ({ re: abs2(z) }),
    arg: (z) => ({ re: arg(z) }),
    finite: (z) => ({ re: r.mul(r.finite(z.re), r.finite(z.im ?? 0)) }),
  };
}
