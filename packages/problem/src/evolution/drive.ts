import { add, call, type Expression, leavesOf, sub, substitute } from "@sem/core";

/** Whether a formula of the file uses the time, which is its only variable. */
export function usesTime(expression: Expression): boolean {
  return leavesOf(expression).some(({ kind }) => kind === "variable");
}

/** A formula of the file at one time. */
export function atTime(expression: Expression, time: number): Expression {
  return substitute(expression, (leaf) => (leaf.kind === "variable" ? time : leaf));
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
