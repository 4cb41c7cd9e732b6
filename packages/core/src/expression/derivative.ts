import { InputError } from "../base/errors.js";
import { add, call, div, type Expression, type FunctionName, mul, sub } from "./tree.js";

type Slope = (x: Expression, value: Expression) => Expression;

const square = (x: Expression): Expression => mul(x, x);
const inverseRoot = (x: Expression): Expression => div(1, call("sqrt", x));
const flat: Slope = () => 0;

/** The derivative of each function of one real argument, given the argument and the function's value. */
const SLOPES: Readonly<Partial<Record<FunctionName, Slope>>> = {
  neg: () => -1,
  sqrt: (_, y) => div(0.5, y),
  cbrt: (_, y) => div(1 / 3, square(y)),
  exp: (_, y) => y,
  expm1: (_, y) => add(y, 1),
  log: (x) => div(1, x),
  log1p: (x) => div(1, add(1, x)),
  log2: (x) => div(Math.LOG2E, x),
  log10: (x) => div(Math.LOG10E, x),
  sin: (x) => call("cos", x),
  cos: (x) => call("neg", call("sin", x)),
  tan: (_, y) => add(1, square(y)),
  asin: (x) => inverseRoot(sub(1, square(x))),
  acos: (x) => call("neg", inverseRoot(sub(1, square(x)))),
  atan: (x) => div(1, add(1, square(x))),
  sinc: (x, y) => call("select", call("less", call("abs", x), 1e-4), div(x, -3), div(sub(call("cos", x), y), x)),
  sinh: (x) => call("cosh", x),
  cosh: (x) => call("sinh", x),
  tanh: (_, y) => sub(1, square(y)),
  sech: (x, y) => mul(-1, y, call("tanh", x)),
  asinh: (x) => inverseRoot(add(square(x), 1)),
  acosh: (x) => inverseRoot(sub(square(x), 1)),
  atanh: (x) => div(1, sub(1, square(x))),
  erf: (x) => mul(2 / Math.sqrt(Math.PI), call("exp", call("neg", square(x)))),
  abs: (x) => call("sign", x),
  abs2: (x) => mul(2, x),
  real: () => 1,
  conj: () => 1,
  ...{ sign: flat, floor: flat, ceil: flat, round: flat, heaviside: flat, finite: flat, imag: flat, arg: flat },
};

/** The derivative of a real expression with respect to the variable or the coordinate called `name`. */
export function derivative(expression: Expression, name: string): Expression {
  const done = new Map<Expression, Expression>();
  const visit = (part: Expression): Expression => {
    if (typeof part === "number") return 0;
    if (part.kind !== "call") return Number("name" in part && part.name === name);
    if (!done.has(part)) {
      // An argument that does not change gives no term, so that its partial derivative need not be finite.
      const terms = part.args.flatMap((arg, k) => (visit(arg) === 0 ? [] : mul(partial(part, k), visit(arg))));
      const [condition, ...branches] = part.args;
      done.set(part, part.name === "select" ? call("select", condition, ...branches.map(visit)) : add(...terms));
    }
    return done.get(part) as Expression;
  };
  return visit(expression);
}

/** The derivative of a call with respect to its argument k. */
function partial(value: Extract<Expression, { kind: "call" }>, k: number): Expression {
  const { name, args } = value;
  const [a, b] = args;
  const slope = SLOPES[name];
  if (slope) return slope(a, value);
  switch (name) {
    case "add":
      return 1;
    case "sub":
      return k === 0 ? 1 : -1;
    case "mul":
      return mul(...args.toSpliced(k, 1));
    case "div":
      return div(k === 0 ? 1 : call("neg", value), b);
    case "pow":
      return k === 0 ? mul(b, call("pow", a, sub(b, 1))) : mul(value, call("log", a));
    case "atan2":
      return div(k === 0 ? b : call("neg", a), add(square(a), square(b)));
    case "mod":
      return k === 0 ? 1 : call("neg", call("floor", div(a, b)));
    case "hypot":
      return div(args[k], value);
    case "min":
    case "max": {
      // The first argument that has the value counts.
      const differs = (arg: Expression): Expression => call("less", 0, call("abs", sub(arg, value)));
      return mul(sub(1, differs(args[k])), ...args.slice(0, k).map(differs));
    }
    case "less":
    case "select":
      return 0;
    default:
      throw new InputError(name, "has no real derivative; use a real formula.");
  }
}
