import { InputError } from "../base/errors.js";
import { type ComplexFunctions, complexFunctions, type Parts } from "./complex-functions.js";
import { Graph, type Real } from "./graph.js";
import { realFunctions } from "./real-functions.js";
import type { Call, Expression, Leaf } from "./tree.js";

/** Returns a function that reduces expressions to real arithmetic in `graph`, given the meaning of their leaves. */
export function lowering(graph: Graph, lowerLeaf: (leaf: Leaf) => Parts): (expression: Expression) => Parts {
  const real = realFunctions(graph);
  let complex: ComplexFunctions | undefined;
  const done = new Map<Expression, Parts>();

  const lowerCall = ({ name, args }: Call): Parts => {
    const parts = args.map(lower);
    if (name !== "complex" && parts.every(({ im }) => im === undefined)) {
      return { re: real[name](...parts.map(({ re }) => re)) };
    }
    complex ??= complexFunctions(real);
    const apply = complex[name];
    if (!apply) throw new InputError(name, "takes real arguments only; take real(), imag() or abs() first.");
    return apply(...parts);
  };
  const lower = (expression: Expression): Parts => {
    if (typeof expression === "number") return { re: expression };
    const parts = done.get(expression) ?? (expression.kind === "call" ? lowerCall(expression) : lowerLeaf(expression));
    done.set(expression, parts);
    return parts;
  };
  return lower;
}

/** Whether the expression's value is complex. Variables count as real. */
export function isComplex(expression: Expression): boolean {
  const graph = new Graph();
  const any = graph.load(0);
  const lower = lowering(graph, (leaf) => (leaf.kind === "field" && leaf.complex ? { re: any, im: any } : { re: any }));
  return lower(expression).im !== undefined;
}

/**
 * Evaluates an expression on the host, in f64, at a list of points. Each coordinate or variable is given one number or
 * one number per point.
 */
export function evaluate(
  expression: Expression,
  values: Readonly<Record<string, number | Float64Array>> = {},
): {
  /** The real part at each point. */
  real: Float64Array;
  /** The imaginary part at each point, if the expression is complex. */
  imaginary?: Float64Array;
} {
  const lengths = new Set(Object.values(values).flatMap((value) => (typeof value === "number" ? [] : value.length)));
  if (lengths.size > 1) throw new InputError("values", "holds arrays of different lengths; give one entry per point.");
  const [count = 1] = lengths;
  const graph = new Graph();
  const { re, im } = lowering(graph, (leaf) => {
    if (leaf.kind === "field" || leaf.kind === "vector") {
      throw new InputError("expression", `holds a ${leaf.kind}, which has values on a grid only; use Grid.sample.`);
    }
    if (!Object.hasOwn(values, leaf.name)) throw new InputError("values", `lacks "${leaf.name}"; give it a value.`);
    const value = values[leaf.name];
    return { re: typeof value === "number" ? value : graph.vector(0, value) };
  })(expression);
  // With every leaf on one axis, the graph has folded each part into a constant or a vector.
  const toArray = (part: Real): Float64Array =>
    typeof part === "number" ? new Float64Array(count).fill(part) : (part as { values: Float64Array }).values.slice();
  return im === undefined ? { real: toArray(re) } : { real: toArray(re), imaginary: toArray(im) };
}
