import { PRIMITIVES, type Primitive } from "./primitives.js";

/** A real value: a constant, or a node of a {@link Graph}. */
export type Real = number | GraphNode;

export type GraphNode = { readonly id: number } & NodeContent;

type NodeContent =
  | { readonly op: "load"; readonly buffer: number }
  | { readonly op: "variable"; readonly name: string }
  | { readonly op: "vector"; readonly axis: number; readonly values: Float64Array }
  | { readonly op: Primitive; readonly args: readonly Real[]; readonly uniform: boolean };

/** Whether the value is the same at every node of the grid. */
export function isUniform(value: Real): boolean {
  return typeof value === "number" || value.op === "variable" || ("uniform" in value && value.uniform);
}

/**
 * Builds real arithmetic in which equal parts are one node. Whatever depends on a single axis is computed at once, in
 * f64, and becomes a vector. Nothing is reassociated, so a formula rounds as it is written.
 */
export class Graph {
  /** Each node stands after its arguments. */
  readonly nodes: GraphNode[] = [];
  readonly #known = new Map<string, GraphNode>();
  readonly #vectorIds = new Map<Float64Array, number>();

  load(buffer: number): Real {
    return this.#intern(`load ${buffer}`, () => ({ op: "load", buffer }));
  }

  variable(name: string): Real {
    return this.#intern(`variable ${name}`, () => ({ op: "variable", name }));
  }

  vector(axis: number, values: Float64Array): Real {
    if (!this.#vectorIds.has(values)) this.#vectorIds.set(values, this.#vectorIds.size);
    return this.#intern(`vector ${axis} ${this.#vectorIds.get(values)}`, () => ({ op: "vector", axis, values }));
  }

  op(op: Primitive, ...args: Real[]): Real {
    const [a, b, c] = args;
    if (args.every((arg) => typeof arg === "number")) return PRIMITIVES[op](a as number, b as number, c as number);
    if (op === "select" && typeof a === "number") return a !== 0 ? b : c;
    if ((op === "mul" && a === 1) || (op === "add" && a === 0)) return b;
    if (((op === "mul" || op === "div") && b === 1) || ((op === "add" || op === "sub") && b === 0)) return a;
    const keys = args.map((arg) => (typeof arg === "number" ? (Object.is(arg, -0) ? "-0" : `${arg}`) : `#${arg.id}`));
    if (op === "add" || op === "mul") keys.sort();
    return this.#intern(
      `${op} ${keys.join(" ")}`,
      () => foldAlongAxis(op, args) ?? { op, args, uniform: args.every(isUniform) },
    );
  }

  #intern(key: string, content: () => NodeContent): GraphNode {
    let node = this.#known.get(key);
    if (!node) {
      node = { id: this.nodes.length, ...content() };
      this.nodes.push(node);
      this.#known.set(key, node);
    }
    return node;
  }
}

function foldAlongAxis(op: Primitive, args: readonly Real[]): NodeContent | undefined {
  const first = args.find((arg) => typeof arg !== "number");
  if (first?.op !== "vector") return undefined;
  const columns: Float64Array[] = [];
  for (const arg of args) {
    if (typeof arg === "number") columns.push(new Float64Array(first.values.length).fill(arg));
    else if (arg.op === "vector" && arg.axis === first.axis) columns.push(arg.values);
    else return undefined;
  }
  const [a, b = a, c = a] = columns;
  const apply = PRIMITIVES[op];
  const values = new Float64Array(a.length);
  for (let i = 0; i < values.length; i++) values[i] = apply(a[i], b[i], c[i]);
  return { op: "vector", axis: first.axis, values };
}
