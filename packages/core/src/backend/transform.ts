import { InputError } from "../base/errors.js";
import type { Layout } from "../base/layout.js";
import type { Matrix } from "../base/matrix.js";
import { checkMatrix } from "../base/matrix-check.js";
import { Resource } from "../base/scope.js";
import { Graph } from "../expression/graph.js";
import { isComplex, lowering } from "../expression/lower.js";
import { type Compiled, compile } from "../expression/program.js";
import { add, along, type Expression, leavesOf, mul, variable } from "../expression/tree.js";
import type { Backend } from "./backend.js";
import { checkedPlanes, checkKinds, type Field } from "./field.js";
import type { Product } from "./product.js";

/** A pointwise factor that is a function of λ = Σₖ spectrum[k][iₖ]. */
export interface Multiplier {
  /** One array for each axis. */
  readonly spectrum: readonly Float64Array[];
  /** The factor, as an expression of λ and of variables that are numbers. */
  readonly factor: (lambda: Expression) => Expression;
}

/** The three parts of a transform, each optional. */
export interface TransformOptions {
  /** For each axis the square matrix that comes first, if any. */
  readonly forward?: readonly (Matrix | undefined)[];
  /** The step in the middle. */
  readonly multiplier?: Multiplier;
  /** For each axis the square matrix that comes last, if any. */
  readonly backward?: readonly (Matrix | undefined)[];
}

type Scalars = Readonly<Record<string, number>>;
type Runner = (input: Field, output: Field, scalars: Scalars) => void;

// A leading space keeps these names apart from the caller's variables.
const LAMBDA = variable(" lambda");
const INPUT = variable(" input");
const OUTPUT = variable(" output");

/** "Forward, multiply, backward" as one call, which a backend may fuse. */
export class Transform extends Resource {
  /** Whether a matrix or the multiplier is complex, so that it takes complex fields only. */
  readonly complex: boolean;
  readonly #backend: Backend;
  readonly #layout: Layout;
  readonly #variables: readonly string[];
  readonly #run: Runner;

  /** @internal */
  constructor(backend: Backend, { shape, precision }: Layout, options: TransformOptions) {
    super();
    this.#backend = backend;
    this.#layout = { shape, precision };
    const forward = checkedMatrices("forward", shape, options.forward);
    const backward = checkedMatrices("backward", shape, options.backward);
    const { multiplier } = options;
    const factor = multiplier?.factor(LAMBDA) ?? 1;
    if (multiplier) checkSpectrum(shape, multiplier.spectrum);
    this.#variables = leavesOf(factor).flatMap((leaf) => {
      if (leaf.kind === "variable") return leaf === LAMBDA ? [] : leaf.name;
      throw new InputError("multiplier", `uses a ${leaf.kind}; make it a function of λ and variables alone.`);
    });
    this.complex = isComplex(factor) || [...forward, ...backward].some((matrix) => matrix?.imaginary);
    try {
      this.#run = this.#fused(forward, multiplier, backward) ?? this.#composed(forward, multiplier, backward);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Enqueues the transform, in place unless `output` is another field. `scalars` bind the multiplier's variables. */
  apply(input: Field, output: Field = input, scalars: Readonly<Record<string, number>> = {}): void {
    this.assertLive("transform");
    const { shape, precision } = this.#layout;
    checkedPlanes("input", input, this.#backend, shape, precision);
    checkedPlanes("output", output, this.#backend, shape, precision);
    checkKinds(input, output, this.complex);
    for (const name of this.#variables) {
      if (typeof scalars[name] !== "number") throw new InputError(name, "has no value; bind it to a number.");
    }
    this.#run(input, output, scalars);
  }

  #fused(forward: Matrices, multiplier: Multiplier | undefined, backward: Matrices): Runner | undefined {
    if (!this.#backend.hasFastPath("transform")) return undefined;
    const compiled = multiplier && compileMultiplier(multiplier, this.#layout, this.complex);
    const prepared = this.#backend.ordered.prepareTransform({
      ...this.#layout,
      complex: this.complex,
      forward,
      multiplier: compiled && { spectrum: multiplier.spectrum, program: compiled.program },
      backward,
    });
    if (!prepared) return undefined;
    this.own(prepared);
    const none = new Float64Array(0);
    return ({ planes: from }, { planes: to }, scalars) => {
      const values = compiled?.scalars(scalars) ?? none;
      if (this.complex) prepared.run(from, to, values);
      else for (let part = 0; part < from.length; part++) prepared.run([from[part]], [to[part]], values);
    };
  }

  #composed(forward: Matrices, multiplier: Multiplier | undefined, backward: Matrices): Runner {
    const products = (matrices: Matrices): Product[] =>
      matrices.flatMap((matrix, axis) =>
        matrix ? this.own(this.#backend.product(this.#layout, { axis, matrix })) : [],
      );
    const [before, after] = [products(forward), products(backward)];
    const factor = multiplier?.factor(add(...multiplier.spectrum.map((values, axis) => along(axis, values)))) ?? 1;
    const scale = this.own(this.#backend.kernel(this.#layout, { assign: [[OUTPUT, mul(INPUT, factor)]] }));
    return (input, output, scalars) => {
      let source = input;
      for (const product of before) {
        product.apply(source, output);
        source = output;
      }
      if (multiplier || source !== output) scale.run({ ...scalars, [INPUT.name]: source, [OUTPUT.name]: output });
      for (const product of after) product.apply(output);
    };
  }
}

type Matrices = readonly (Matrix | undefined)[];

function checkedMatrices(key: string, shape: readonly number[], matrices: Matrices = []): Matrices {
  if (matrices.length > shape.length) throw new InputError(key, `has too many matrices; give at most ${shape.length}.`);
  return shape.map((length, axis) => {
    const matrix = matrices[axis];
    if (matrix) checkMatrix(matrix, length);
    if (matrix && matrix.rows !== length) throw new InputError(key, "has a rectangular matrix; use a product for it.");
    return matrix;
  });
}

export function checkSpectrum(shape: readonly number[], spectrum: readonly Float64Array[]): void {
  if (spectrum.length !== shape.length || spectrum.some((values, axis) => values.length !== shape[axis])) {
    throw new InputError("spectrum", `does not fit; give arrays of lengths ${shape.join(", ")}.`);
  }
}

function compileMultiplier(multiplier: Multiplier, layout: Layout, complex: boolean): Compiled {
  const graph = new Graph();
  const { re, im } = lowering(graph, (leaf) => {
    if (leaf === LAMBDA) return { re: graph.load(0) };
    if (leaf === INPUT) return complex ? { re: graph.load(1), im: graph.load(2) } : { re: graph.load(1) };
    return { re: graph.variable((leaf as typeof LAMBDA).name) };
  })(mul(INPUT, multiplier.factor(LAMBDA)));
  const stores = (complex ? [re, im ?? 0] : [re]).map((value, part) => ({ buffer: part + 1, value }));
  return compile(graph, { stores, reductions: [] }, layout, Array(stores.length + 1).fill(layout.precision));
}
