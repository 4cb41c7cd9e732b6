import { call, div, type Expression, type FunctionName } from "@sem/core";
import { ARITY } from "@sem/core/internal";

/** A function that a formula can call. */
export interface Builtin {
  /** `Infinity` stands for one or more. */
  readonly arity: number;
  readonly build: (args: Expression[]) => Expression;
}

/** What formulas write as operators or under another name, or have no use for. */
const HIDDEN: readonly string[] = ["neg", "add", "sub", "mul", "div", "less", "select", "finite"];

export function builtin(name: FunctionName): Builtin {
  return { arity: ARITY.get(name) as number, build: (args) => call(name, ...args) };
}

function reciprocal(name: FunctionName): Builtin {
  return { arity: 1, build: ([x]) => div(1, call(name, x)) };
}

/** The functions under their own names, which users cannot give to anything else. */
export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map([
  ...[...ARITY.keys()]
    .filter((name) => !HIDDEN.includes(name))
    .map((name) => [name, builtin(name as FunctionName)] as const),
  ["where", builtin("select")],
  ["cot", reciprocal("tan")],
  ["sec", reciprocal("cos")],
  ["csc", reciprocal("sin")],
  ["coth", reciprocal("tanh")],
  ["csch", reciprocal("sinh")],
]);

// biome-ignore format: a table
/** Other spellings of the functions. A user's name may shadow one. */
export const ALIASES: ReadonlyMap<string, string> = new Map(Object.entries({
  ln: "log", power: "pow", fabs: "abs", sgn: "sign", minimum: "min", maximum: "max",
  arcsin: "asin", arccos: "acos", arctan: "atan", arctan2: "atan2",
  arcsinh: "asinh", arccosh: "acosh", arctanh: "atanh", arsinh: "asinh", arcosh: "acosh", artanh: "atanh",
  re: "real", Re: "real", im: "imag", Im: "imag", angle: "arg", conjugate: "conj",
}));

export function functionNamed(name: string): Builtin | undefined {
  return FUNCTIONS.get(ALIASES.get(name) ?? name);
}

/** Each comparison is 1 where it holds and 0 elsewhere. With a NaN only `!=` holds. */
export const COMPARISONS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries<(a: Expression, b: Expression) => Expression>({
    "<": (a, b) => call("less", a, b),
    ">": (a, b) => call("less", b, a),
    "<=": (a, b) => call("select", call("sub", a, b), call("less", a, b), 1),
    ">=": (a, b) => call("select", call("sub", a, b), call("less", b, a), 1),
    "==": (a, b) => call("select", call("sub", a, b), 0, 1),
    "!=": (a, b) => call("select", call("sub", a, b), 1, 0),
  }).map(([symbol, compare]) => [symbol, { arity: 2, build: ([a, b]) => compare(a, b) }]),
);
