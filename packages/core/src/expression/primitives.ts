/** The real operations that every expression is reduced to: all that a backend has to implement. */
export type Primitive =
  | "add"
  | "sub"
  | "mul"
  | "div"
  | "neg"
  | "abs"
  | "sqrt"
  | "floor"
  | "min"
  | "max"
  | "less"
  | "finite"
  | "select"
  | "exp"
  | "log"
  | "sin"
  | "cos"
  | "atan2";

/** The meaning of each primitive. `min` and `max` pass a NaN on. */
export const PRIMITIVES: Readonly<Record<Primitive, (a: number, b: number, c: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  neg: (a) => -a,
  abs: (a) => Math.abs(a),
  sqrt: (a) => Math.sqrt(a),
  floor: (a) => Math.floor(a),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  less: (a, b) => (a < b ? 1 : 0),
  finite: (a) => (Number.isFinite(a) ? 1 : 0),
  select: (condition, a, b) => (condition !== 0 ? a : b),
  exp: (a) => Math.exp(a),
  log: (a) => Math.log(a),
  sin: (a) => Math.sin(a),
  cos: (a) => Math.cos(a),
  atan2: (y, x) => Math.atan2(y, x),
};
