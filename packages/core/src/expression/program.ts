import type { Format } from "../base/half.js";
import type { Layout } from "../base/layout.js";
import { type Graph, type GraphNode, isUniform, type Real } from "./graph.js";
import { PRIMITIVES, type Primitive } from "./primitives.js";

/** One real value at each node. */
export type Instruction =
  | {
      /** The entry of a buffer. */
      readonly op: "load";
      /** Which buffer. */
      readonly buffer: number;
    }
  | {
      /** A scalar of the run. */
      readonly op: "scalar";
      /** Which scalar. */
      readonly index: number;
    }
  | {
      /** The entry of a 1D array. */
      readonly op: "vector";
      /** The axis whose index picks the entry. */
      readonly axis: number;
      /** One value for each point of that axis. */
      readonly values: Float64Array;
    }
  | {
      /** An operation. */
      readonly op: Primitive;
      /** The indices of earlier instructions. */
      readonly args: readonly number[];
    };

/** A value reduced over all nodes. A maximum passes a NaN on. */
export interface Reduction {
  /** How the values are combined. */
  readonly op: "sum" | "max";
  /** The index of the instruction. */
  readonly value: number;
}

/**
 * Straight-line real arithmetic to be run at every node, in at least `precision`. At each node all loads come before
 * all stores. No instruction is unused, and none depends on scalars alone.
 */
export interface Program extends Layout {
  /** The format of each buffer. The buffers of a run are distinct. */
  readonly buffers: readonly Format[];
  /** How many scalars each run is given. */
  readonly scalars: number;
  /** The values, each after its arguments. */
  readonly instructions: readonly Instruction[];
  /** Which value goes to which buffer. */
  readonly stores: readonly {
    /** The index of the buffer. */
    readonly buffer: number;
    /** The index of the instruction. */
    readonly value: number;
  }[];
  /** The values to reduce. */
  readonly reductions: readonly Reduction[];
}

/** The results that a graph is asked for. */
export interface Roots {
  readonly stores: readonly { readonly buffer: number; readonly value: Real }[];
  readonly reductions: readonly { readonly op: Reduction["op"]; readonly value: Real }[];
}

export interface Compiled {
  readonly program: Program;
  /** Computes the scalars of a run, in f64. The array is reused by the next call. */
  scalars(variables: Readonly<Record<string, unknown>>): Float64Array;
}

/** Turns the part of `graph` that `roots` need into a program, leaving uniform values to the host. */
export function compile(graph: Graph, roots: Roots, layout: Layout, buffers: readonly Format[]): Compiled {
  const needed = neededNodes(
    graph,
    [...roots.stores, ...roots.reductions].map(({ value }) => value),
  );
  const instructions: Instruction[] = [];
  const places = new Map<Real, number>();
  const uniforms: Real[] = [];
  const placeOf = (value: Real): number => {
    // A Map does not tell 0 from −0.
    const known = value === 0 ? undefined : places.get(value);
    if (known !== undefined) return known;
    places.set(value, instructions.length);
    return instructions.push({ op: "scalar", index: uniforms.push(value) - 1 }) - 1;
  };
  for (const node of needed) {
    if (node.op === "variable" || isUniform(node)) continue;
    if (node.op === "load") instructions.push({ op: "load", buffer: node.buffer });
    else if (node.op === "vector") instructions.push({ op: "vector", axis: node.axis, values: node.values });
    else instructions.push({ op: node.op, args: node.args.map(placeOf) });
    places.set(node, instructions.length - 1);
  }
  const stores = roots.stores.map(({ buffer, value }) => ({ buffer, value: placeOf(value) }));
  const reductions = roots.reductions.map(({ op, value }) => ({ op, value: placeOf(value) }));
  const { shape, precision } = layout;
  return {
    program: { shape, precision, buffers, scalars: uniforms.length, instructions, stores, reductions },
    scalars: scalarEvaluator(needed.filter(isUniform), uniforms, graph.nodes.length),
  };
}

function neededNodes(graph: Graph, roots: readonly Real[]): GraphNode[] {
  const needed = new Set(roots);
  for (const node of graph.nodes.toReversed()) {
    if (needed.has(node) && "args" in node) for (const arg of node.args) needed.add(arg);
  }
  return graph.nodes.filter((node) => needed.has(node));
}

function scalarEvaluator(steps: readonly GraphNode[], results: readonly Real[], nodes: number): Compiled["scalars"] {
  const values = new Float64Array(nodes);
  const scalars = new Float64Array(results.length);
  const read = (value: Real = 0): number => (typeof value === "number" ? value : values[value.id]);
  return (variables) => {
    for (const node of steps) {
      if (node.op === "variable") values[node.id] = variables[node.name] as number;
      else if ("args" in node) {
        values[node.id] = PRIMITIVES[node.op](read(node.args[0]), read(node.args[1]), read(node.args[2]));
      }
    }
    for (let k = 0; k < scalars.length; k++) scalars[k] = read(results[k]);
    return scalars;
  };
}
