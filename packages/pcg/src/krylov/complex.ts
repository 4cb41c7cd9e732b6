/** The scalars of the methods for operators that are not self-adjoint. In a real system their imaginary parts are 0. */
import { type Bindings, call, type Expression, mul, variable } from "@sem/core";

export type Complex = readonly [re: number, im: number];

export const ZERO: Complex = [0, 0];
export const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];
export const minus = ([a, b]: Complex, [c, d]: Complex): Complex => [a - c, b - d];
export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
export const scaled = ([a, b]: Complex, factor: number): Complex => [a * factor, b * factor];
export const conjugate = ([a, b]: Complex): Complex => [a, -b];
export const modulus = ([a, b]: Complex): number => Math.hypot(a, b);

export function over(a: Complex, b: Complex): Complex {
  const inverse = 1 / modulus(b);
  return scaled(times(a, scaled(conjugate(b), inverse)), inverse);
}

/** The scalar `name` in a kernel. */
export function scalar(name: string, complex: boolean): Expression {
  return complex ? call("complex", variable(`${name} re`), variable(`${name} im`)) : variable(`${name} re`);
}

/** The bindings of such scalars. */
export function bound(values: Readonly<Record<string, Complex>>): Bindings {
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, [re, im]]) => [
      [`${name} re`, re],
      [`${name} im`, im],
    ]),
  );
}

/** The integrands of the inner product ∫ ā·b, called `name`. */
export function innerParts(name: string, a: Expression, b: Expression, complex: boolean): Record<string, Expression> {
  const product = mul(call("conj", a), b);
  return { [`${name} re`]: call("real", product), ...(complex && { [`${name} im`]: call("imag", product) }) };
}

/** That inner product, from a kernel's integrals. */
export function innerOf(name: string, integrals: Readonly<Record<string, number>>): Complex {
  return [integrals[`${name} re`], integrals[`${name} im`] ?? 0];
}
