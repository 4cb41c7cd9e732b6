import type { Field } from "../backend/field.js";
import { InputError } from "../base/errors.js";

/** A coordinate of the grid, by the name of its axis. */
export interface Coordinate {
  /** Tells the kinds of expression apart. */
  readonly kind: "coordinate";
  /** The name of the axis. */
  readonly name: string;
}

/** A real number or a field that is given each time a kernel runs. */
export interface Variable {
  /** Tells the kinds of expression apart. */
  readonly kind: "variable";
  /** Its key in the bindings. */
  readonly name: string;
}

/** A 1D array along one axis, broadcast over the others. */
export interface AxisVector {
  /** Tells the kinds of expression apart. */
  readonly kind: "vector";
  /** The index of the axis. */
  readonly axis: number;
  /** One value for each point of the axis. They must not change afterwards. */
  readonly values: Float64Array;
}

/** A function applied to expressions. */
export interface Call {
  /** Tells the kinds of expression apart. */
  readonly kind: "call";
  /** The function. */
  readonly name: FunctionName;
  /** Its arguments. */
  readonly args: readonly Expression[];
}

/**
 * A real or complex value at each node. It is complex only if a complex field or the function `complex` enters
 * it, so the root or logarithm of a negative real number is NaN.
 */
export type Expression = number | Field | Coordinate | Variable | AxisVector | Call;

// biome-ignore format: a table
const UNARY = [
  "neg", "sqrt", "cbrt", "exp", "expm1", "log", "log1p", "log2", "log10",
  "sin", "cos", "tan", "asin", "acos", "atan", "sinc",
  "sinh", "cosh", "tanh", "sech", "asinh", "acosh", "atanh", "erf",
  "abs", "abs2", "sign", "floor", "ceil", "round", "heaviside", "finite",
  "real", "imag", "conj", "arg",
] as const;
const BINARY = ["sub", "div", "pow", "atan2", "mod", "less", "complex"] as const;
const VARIADIC = ["add", "mul", "min", "max", "hypot"] as const;

/**
 * The closed set of functions. `less(a, b)` and `finite(a)` give 1 or 0; `select(c, a, b)` is a where c ≠ 0 and
 * otherwise b; `abs2` is |z|²; `sinc` is sin(x)/x; `heaviside(0)` is ½; `mod` has the sign of the divisor.
 */
export type FunctionName = (typeof UNARY)[number] | (typeof BINARY)[number] | (typeof VARIADIC)[number] | "select";

/** The number of arguments of each function; `Infinity` stands for one or more. */
export const ARITY: ReadonlyMap<string, number> = new Map([
  ...UNARY.map((name) => [name, 1] as const),
  ...BINARY.map((name) => [name, 2] as const),
  ...VARIADIC.map((name) => [name, Infinity] as const),
  ["select", 3],
]);

/** Applies any function of the closed set. */
export function call(name: FunctionName, ...args: Expression[]): Call {
  const arity = ARITY.get(name);
  if (arity === undefined) throw new InputError("name", `"${name}" is not a function; see FunctionName.`);
  if (arity === Infinity ? args.length === 0 : args.length !== arity) {
    throw new InputError(name, `has ${args.length} arguments; give it ${arity === Infinity ? "one or more" : arity}.`);
  }
  return { kind: "call", name, args };
}

/** The coordinate of the axis called `name`. */
export function coordinate(name: string): Coordinate {
  return { kind: "coordinate", name };
}

/** A number or a field to be bound under `name` when the kernel runs. */
export function variable(name: string): Variable {
  return { kind: "variable", name };
}

/** `values` along the axis with index `axis`. */
export function along(axis: number, values: Float64Array): AxisVector {
  return { kind: "vector", axis, values };
}

/** The sum, taken from the left; 0 without terms. */
export function add(...terms: Expression[]): Expression {
  return terms.length < 2 ? (terms[0] ?? 0) : call("add", ...terms);
}

/** The product, taken from the left; 1 without factors. */
export function mul(...factors: Expression[]): Expression {
  return factors.length < 2 ? (factors[0] ?? 1) : call("mul", ...factors);
}

/** a − b. */
export function sub(a: Expression, b: Expression): Expression {
  return call("sub", a, b);
}

/** a / b. */
export function div(a: Expression, b: Expression): Expression {
  return call("div", a, b);
}

/** |z|². */
export function abs2(z: Expression): Expression {
  return call("abs2", z);
}

/** Re(ā·b), whose integral is the real inner product of a and b. */
export function inner(a: Expression, b: Expression): Expression {
  return call("real", mul(call("conj", a), b));
}

/** max(|Re z|, |Im z|): about |z|, with no square that could overflow. */
export function magnitude(z: Expression): Expression {
  return call("max", call("abs", call("real", z)), call("abs", call("imag", z)));
}

/** An expression that is neither a number nor a call. */
export type Leaf = Field | Coordinate | Variable | AxisVector;

/** The distinct leaves of the expressions, in the order of their first use. */
export function leavesOf(...expressions: Expression[]): Leaf[] {
  const seen = new Set<Call | Leaf>();
  const visit = (expression: Expression): void => {
    if (typeof expression === "number" || seen.has(expression)) return;
    if (typeof expression?.kind !== "string") {
      throw new InputError("expression", `holds a value of type ${typeof expression}; use numbers, fields and calls.`);
    }
    seen.add(expression);
    if (expression.kind === "call") expression.args.forEach(visit);
  };
  expressions.forEach(visit);
  return [...seen].filter((expression): expression is Leaf => expression.kind !== "call");
}

/** A copy of `expression` with each leaf replaced by what `replace` returns for it. Shared parts stay shared. */
export function substitute(expression: Expression, replace: (leaf: Leaf) => Expression): Expression {
  const done = new Map<Expression, Expression>();
  const visit = (part: Expression): Expression => {
    if (typeof part === "number") return part;
    const result = done.get(part) ?? (part.kind === "call" ? { ...part, args: part.args.map(visit) } : replace(part));
    done.set(part, result);
    return result;
  };
  return visit(expression);
}
