import {
  add,
  call,
  div,
  type Expression,
  evaluate,
  isComplex,
  type Leaf,
  leavesOf,
  mul,
  sub,
  substitute,
} from "@sem/core";

const isTime = (leaf: Leaf): boolean => leaf.kind === "variable" && leaf.name === "t";

/** Whether a formula of the file uses the time. */
export function usesTime(expression: Expression): boolean {
  return leavesOf(expression).some(isTime);
}

/** A formula of the file at one time. */
export function atTime(expression: Expression, time: number): Expression {
  return substitute(expression, (leaf) => (isTime(leaf) ? time : leaf));
}

/** The value of a function of the time alone. */
export function numberAt(coefficient: Expression, time: number): number {
  return evaluate(atTime(coefficient, time)).real[0];
}

/** V(t) − V(0), without the terms that do not change. Absent if none does. */
export function driveOf(potential: Expression): Expression | undefined {
  const known = new Map<Expression, Expression | undefined>();
  const changing = (part: Expression): Expression | undefined => {
    if (!known.has(part)) known.set(part, usesTime(part) ? open(part) : undefined);
    return known.get(part);
  };
  const open = (part: Expression): Expression => {
    if (typeof part === "number" || part.kind !== "call") return part;
    if (part.name === "add") return add(...part.args.flatMap((term) => changing(term) ?? []));
    if (part.name === "sub" || part.name === "neg") return call(part.name, ...part.args.map((t) => changing(t) ?? 0));
    return part;
  };
  const terms = changing(potential);
  return terms === undefined ? undefined : sub(terms, atTime(terms, 0));
}

/** The real and imaginary parts of a formula. Sums stay sums and zeros are dropped, so that separable terms still show. */
export function partsOf(formula: Expression): readonly [Expression, Expression] {
  const known = new Map<Expression, readonly [Expression, Expression]>();
  const sum = (...terms: Expression[]): Expression => add(...terms.filter((term) => term !== 0));
  const times = (a: Expression, b: Expression): Expression => (a === 0 || b === 0 ? 0 : mul(a, b));
  const minus = (a: Expression): Expression => (a === 0 ? 0 : call("neg", a));
  const parts = (part: Expression): readonly [Expression, Expression] => {
    const found = known.get(part) ?? open(part);
    known.set(part, found);
    return found;
  };
  const open = (part: Expression): readonly [Expression, Expression] => {
    if (typeof part === "number" || part.kind !== "call" || !isComplex(part)) return [part, 0];
    const { name, args } = part;
    const each = (f: (k: number) => Expression): [Expression, Expression] => [f(0), f(1)];
    if (name === "complex") return [args[0], args[1]];
    if (name === "add") return each((k) => sum(...args.map((term) => parts(term)[k])));
    if (name === "neg") return each((k) => minus(parts(args[0])[k]));
    if (name === "sub") return each((k) => sum(parts(args[0])[k], minus(parts(args[1])[k])));
    if (name === "div" && !isComplex(args[1])) return each((k) => times(parts(args[0])[k], div(1, args[1])));
    if (name !== "mul") return [call("real", part), call("imag", part)];
    return args
      .map(parts)
      .reduce(([a, b], [c, d]) => [sum(times(a, c), minus(times(b, d))), sum(times(a, d), times(b, c))]);
  };
  return parts(formula);
}
