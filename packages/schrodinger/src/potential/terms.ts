import { add, type Call, call, div, type Expression, mul } from "@sem/core";

/** The key of the terms that depend on no coordinate. */
export const CONSTANT: unique symbol = Symbol("constant");
/** The key of the terms that depend on several. */
export const COUPLED: unique symbol = Symbol("coupled");

/** What an expression depends on: the name of its one coordinate, or one of the two symbols. */
export type Dependence = string | typeof CONSTANT | typeof COUPLED;

/** An expression as a sum, with its terms gathered by what they depend on. */
export type Terms = ReadonlyMap<Dependence, Expression>;

/** Returns a function that tells what expressions depend on. `names` are those of the axes. */
export function dependences(names: readonly string[]): (expression: Expression) => Dependence {
  const known = new Map<Expression, Dependence>();
  const dependenceOf = (expression: Expression): Dependence => {
    if (typeof expression === "number") return CONSTANT;
    if (expression.kind === "coordinate") return expression.name;
    if (expression.kind === "vector") return names[expression.axis] ?? `${expression.axis}`;
    if (expression.kind !== "call") return COUPLED;
    const dependence = known.get(expression) ?? expression.args.map(dependenceOf).reduce(join);
    known.set(expression, dependence);
    return dependence;
  };
  return dependenceOf;
}

function join(a: Dependence, b: Dependence): Dependence {
  return a === CONSTANT || a === b ? b : b === CONSTANT ? a : COUPLED;
}

/** Takes a real expression apart through sums, differences, negation, and constant factors and divisors. */
export function splitTerms(expression: Expression, names: readonly string[] = []): Terms {
  const dependenceOf = dependences(names);
  const known = new Map<Expression, Terms>();
  const split = (part: Expression): Terms => {
    const dependence = dependenceOf(part);
    const opens = dependence === COUPLED && typeof part === "object" && part.kind === "call";
    const terms = known.get(part) ?? ((opens && open(part)) || new Map([[dependence, part]]));
    known.set(part, terms);
    return terms;
  };
  const mapped = (part: Expression, change: (term: Expression) => Expression): Terms =>
    new Map([...split(part)].map(([dependence, term]) => [dependence, change(term)]));
  const negated = (part: Expression): Terms => mapped(part, (term) => call("neg", term));
  const open = ({ name, args }: Call): Terms | undefined => {
    if (name === "add") return gather(args.map(split));
    if (name === "sub") return gather([split(args[0]), negated(args[1])]);
    if (name === "neg") return negated(args[0]);
    const varying = args.filter((arg) => dependenceOf(arg) !== CONSTANT);
    if (varying.length > 1) return undefined;
    if (name === "div" && varying[0] === args[0]) return mapped(args[0], (term) => div(term, args[1]));
    if (name === "mul") return mapped(varying[0], (term) => mul(...args.with(args.indexOf(varying[0]), term)));
    return undefined;
  };
  return split(expression);
}

function gather(sums: readonly Terms[]): Terms {
  const lists = new Map<Dependence, Expression[]>();
  for (const [dependence, term] of sums.flatMap((terms) => [...terms])) {
    if (!lists.get(dependence)?.push(term)) lists.set(dependence, [term]);
  }
  return new Map([...lists].map(([dependence, terms]) => [dependence, add(...terms)]));
}
