import { InputError } from "../base/errors.js";
import type { Format } from "../base/half.js";
import type { Layout } from "../base/layout.js";
import { Resource } from "../base/scope.js";
import type { Parts } from "../expression/complex-functions.js";
import { Graph, type Real } from "../expression/graph.js";
import { lowering } from "../expression/lower.js";
import { type Compiled, compile } from "../expression/program.js";
import { type Expression, type Leaf, leavesOf, type Variable } from "../expression/tree.js";
import type { Backend } from "./backend.js";
import type { PreparedProgram } from "./contract.js";
import { checkedPlanes, type Field } from "./field.js";

/** What a kernel does in its one pass. Every expression sees the fields as they were before the pass. */
export interface KernelSpec<K extends string = never> {
  /** Pairs of a target and its new value. */
  readonly assign?: readonly (readonly [Field | Variable, Expression])[];
  /** Real values to add up over the nodes, by name. */
  readonly sums?: { readonly [name in K]?: Expression };
  /** Real values to take the largest of, by name. */
  readonly maxima?: { readonly [name in K]?: Expression };
}

/** The value of each variable for one run. */
export type Bindings = Readonly<Record<string, number | Field>>;

/** The coordinates and the scaling of sums that a grid adds to a kernel. */
export interface KernelContext {
  readonly coordinate?: (name: string) => { axis: number; values: Float64Array } | undefined;
  readonly factors?: ReadonlyMap<string, number>;
}

interface Variant extends Compiled {
  readonly prepared: PreparedProgram<unknown>;
}

/**
 * Pointwise assignments and reductions, fused into one pass over the nodes. It computes in the widest precision of its
 * layout and its fields, and is compiled once for each combination of kinds that its variables take.
 */
export class Kernel<K extends string = never> extends Resource {
  readonly #backend: Backend;
  readonly #layout: Layout;
  readonly #context: KernelContext;
  readonly #assign: NonNullable<KernelSpec["assign"]>;
  readonly #reductions: readonly { name: string; op: "sum" | "max"; value: Expression }[];
  readonly #fields: readonly Field[];
  readonly #variables: readonly string[];
  readonly #variants = new Map<string, Variant>();

  /** @internal */
  constructor(backend: Backend, layout: Layout, spec: KernelSpec<K>, context: KernelContext = {}) {
    super();
    this.#backend = backend;
    this.#layout = { shape: layout.shape, precision: layout.precision };
    this.#context = context;
    this.#assign = [...(spec.assign ?? [])];
    const named = (op: "sum" | "max", values: object = {}) =>
      Object.entries(values).map(([name, value]: [string, Expression]) => ({ name, op, value }));
    this.#reductions = [...named("sum", spec.sums), ...named("max", spec.maxima)];
    if (new Set(this.#reductions.map(({ name }) => name)).size < this.#reductions.length) {
      throw new InputError("maxima", "repeats the name of a sum; give each reduction its own name.");
    }
    const leaves = leavesOf(...this.#assign.flat(), ...this.#reductions.map(({ value }) => value));
    this.#fields = leaves.filter((leaf) => leaf.kind === "field");
    this.#variables = [...new Set(leaves.flatMap((leaf) => (leaf.kind === "variable" ? leaf.name : [])))];
  }

  /** Enqueues the assignments. */
  run(bindings: Bindings = {}): void {
    const { variant, planes } = this.#bind(bindings);
    variant.prepared.run(planes, variant.scalars(bindings));
  }

  /** Enqueues the assignments, and gives the reductions by name. */
  async reduce(bindings: Bindings = {}): Promise<Record<K, number>> {
    const { variant, planes } = this.#bind(bindings);
    const values = await this.#backend.settle(variant.prepared.reduce(planes, variant.scalars(bindings)));
    return Object.fromEntries(
      this.#reductions.map(({ name }, k) => [name, values[k] * (this.#context.factors?.get(name) ?? 1)]),
    ) as Record<K, number>;
  }

  #bind(bindings: Bindings): { variant: Variant; planes: unknown[] } {
    this.assertLive("kernel");
    this.#backend.assertReady();
    const { shape } = this.#layout;
    const fields = [...this.#fields];
    const planes: unknown[] = [];
    for (const field of fields) planes.push(...checkedPlanes("field", field, this.#backend, shape));
    let signature = "";
    for (const name of this.#variables) {
      const value = bindings[name];
      if (value === undefined) throw new InputError(name, "has no value; bind it to a number or a field.");
      if (typeof value === "number") signature += "n,";
      else if (fields.includes(value)) signature += `${fields.indexOf(value)},`;
      else {
        planes.push(...checkedPlanes(name, value, this.#backend, shape));
        fields.push(value);
        signature += (value.storage ?? value.precision) + (value.complex ? "c," : "r,");
      }
    }
    let variant = this.#variants.get(signature);
    if (!variant) {
      variant = this.#compile(fields, bindings);
      this.#variants.set(signature, variant);
    }
    return { variant, planes };
  }

  #compile(fields: readonly Field[], bindings: Bindings): Variant {
    const buffers: Format[] = [];
    const firstBuffer = new Map<unknown, number>();
    for (const field of fields) {
      firstBuffer.set(field, buffers.length);
      buffers.push(...field.planes.map(() => field.storage ?? field.precision));
    }
    const graph = new Graph();
    const bound = (leaf: Leaf): Leaf | number => (leaf.kind === "variable" ? bindings[leaf.name] : leaf);
    const lower = lowering(graph, (leaf): Parts => {
      const value = bound(leaf);
      if (typeof value === "number") return { re: graph.variable((leaf as Variable).name) };
      if (value.kind !== "field") return { re: this.#vector(graph, value) };
      const buffer = firstBuffer.get(value) as number;
      return value.complex ? { re: graph.load(buffer), im: graph.load(buffer + 1) } : { re: graph.load(buffer) };
    });
    const stores = this.#assign.flatMap(([target, expression]) => {
      const buffer = firstBuffer.get(bound(target));
      if (buffer === undefined) throw new InputError("assign", "has a target that is not a field; assign to fields.");
      const { re, im } = lower(expression);
      const { complex } = bound(target) as Field;
      if (im !== undefined && !complex) {
        throw new InputError("assign", "puts a complex value in a real field; use a complex field, or take real().");
      }
      return (complex ? [re, im ?? 0] : [re]).map((value, part) => ({ buffer: buffer + part, value }));
    });
    if (new Set(stores.map(({ buffer }) => buffer)).size < stores.length) {
      throw new InputError("assign", "sets one field twice; give each target once.");
    }
    const reductions = this.#reductions.map(({ name, op, value }) => {
      const { re, im } = lower(value);
      if (im !== undefined) throw new InputError(name, "is complex; reduce its real() and imag() apart.");
      return { op, value: re };
    });
    const precision = buffers.includes("f64") ? "f64" : this.#layout.precision;
    const compiled = compile(graph, { stores, reductions }, { shape: this.#layout.shape, precision }, buffers);
    return { ...compiled, prepared: this.own(this.#backend.ordered.prepareProgram(compiled.program)) };
  }

  #vector(graph: Graph, leaf: Exclude<Leaf, Field>): Real {
    const vector = leaf.kind === "vector" ? leaf : this.#context.coordinate?.(leaf.name);
    if (!vector)
      throw new InputError((leaf as Variable).name, "is not a coordinate of this grid; use the name of an axis.");
    const { axis, values } = vector;
    if (values.length !== this.#layout.shape[axis]) {
      throw new InputError("values", `has ${values.length} entries; give one for each point of axis ${axis}.`);
    }
    return graph.vector(axis, values);
  }
}
