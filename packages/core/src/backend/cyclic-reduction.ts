import { type Matrix, sparseMatrix } from "../base/matrix.js";
import { Resource } from "../base/scope.js";
import { add, along, call, div, mul, variable } from "../expression/tree.js";
import type { Backend } from "./backend.js";
import { ringCoefficients } from "./condensed.js";
import type { LineSolveSpec } from "./contract.js";
import { Field } from "./field.js";
import type { KernelSpec } from "./kernel.js";
import type { LineSolveScalars } from "./line-solve.js";

type Step = (scalars: Required<LineSolveScalars>) => void;

/** The equations of a ring of joints. Conductance j leads from joint j to the next. `source` becomes the solution. */
interface Ring {
  readonly excess: Field;
  readonly conductance: Field;
  readonly source: Field;
}

/** Entry i of the result is entry `place(i)` of the argument, or 0 if that is past the end. */
function picking(rows: number, columns: number, place: (row: number) => number): Matrix {
  return sparseMatrix(rows, columns, (put) => {
    for (let row = 0; row < rows; row++) if (place(row) < columns) put(row, place(row), 1);
  });
}

/**
 * The line solve from products and programs, for backends without one of their own. Every other joint of the ring is
 * eliminated until one is left. It holds one full-size array, and about ten the size of the ring.
 */
export class CyclicReduction extends Resource {
  readonly #backend: Backend;
  readonly #spec: LineSolveSpec;
  readonly #steps: Step[] = [];
  /** The caller's buffers, as fields, during a run. */
  #fields!: { readonly input: Field; readonly output: Field };

  constructor(backend: Backend, spec: LineSolveSpec) {
    super();
    this.#backend = backend;
    this.#spec = spec;
    try {
      this.#plan();
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  run(from: unknown, to: unknown, scalars: Required<LineSolveScalars>): void {
    const view = (buffer: unknown): Field => new Field(this.#backend, this.#spec, [buffer], () => {});
    const input = view(from);
    this.#fields = { input, output: to === from ? input : view(to) };
    for (const step of this.#steps) step(scalars);
  }

  #plan(): void {
    const { shape, axis, matrix, spectrum } = this.#spec;
    const { joints, poles, left, right } = matrix;
    const [size, count] = [shape[axis], joints.length];
    /** Calls `visit` with each mode and its two joints. */
    const eachMode = (visit: (mode: number, before: number, after: number) => void): void =>
      joints.forEach((joint, j) => {
        for (let mode = joint + 1; mode < (joints[j + 1] ?? size); mode++) visit(mode, j, (j + 1) % count);
      });
    const toJoints = (own: Float64Array, first: Float64Array, second?: Float64Array): Matrix =>
      sparseMatrix(count, size, (put) => {
        for (const [j, joint] of joints.entries()) put(j, joint, own[j]);
        eachMode((mode, before, after) => {
          put(before, mode, first[mode]);
          if (second) put(after, mode, second[mode]);
        });
      });
    const fromJoints = sparseMatrix(size, count, (put) => {
      for (const [j, joint] of joints.entries()) put(joint, j, 1);
      eachMode((mode, before, after) => {
        put(mode, before, left[mode]);
        put(mode, after, right[mode]);
      });
    });
    const isMode = new Float64Array(size);
    eachMode((mode) => isMode.fill(1, mode, mode + 1));
    const lambda = add(...spectrum.flatMap((values, k) => (k === axis ? [] : along(k, values))), variable("shift"));
    const d = call("select", along(axis, isMode), div(1, add(along(axis, poles), lambda)), 1);
    const [toLeft, toRight, across] = ringCoefficients(matrix);
    const [work, ring, modes] = [this.#field(size), this.#ring(count), variable("output")];

    this.#assign(size, [[work, mul(lambda, d)]]);
    this.#multiply(toJoints(matrix.mass, toLeft, toRight), work, ring.excess);
    this.#multiply(toJoints(new Float64Array(count), across), work, ring.conductance);
    this.#assign(count, [
      [ring.excess, add(ring.excess, along(axis, matrix.excess))],
      [ring.conductance, add(ring.conductance, along(axis, matrix.conductance))],
    ]);
    this.#multiply(matrix.forward, "input", "output");
    this.#assign(size, [[work, mul(modes, d)]]);
    this.#multiply(toJoints(new Float64Array(count).fill(1), left, right), work, ring.source);
    this.#reduce(ring, count);
    this.#multiply(fromJoints, ring.source, work);
    this.#assign(size, [[modes, mul(variable("scale"), d, add(mul(along(axis, isMode), modes), work))]]);
    this.#multiply(matrix.backward, "output", "output");
  }

  /** Solves a ring in place. */
  #reduce(ring: Ring, count: number): void {
    const { excess, source } = ring;
    if (count === 1) {
      const singular = call("less", call("abs", excess), variable("cut"));
      this.#assign(1, [[source, call("select", singular, 0, div(source, excess))]]);
      return;
    }
    const half = Math.ceil(count / 2);
    const [kept, gone] = [this.#ring(half), this.#ring(half)];
    const [evens, odds] = [0, 1].map((first) => picking(half, count, (j) => 2 * j + first));
    for (const key of ["excess", "conductance", "source"] as const) {
      this.#multiply(evens, ring[key], kept[key]);
      this.#multiply(odds, ring[key], gone[key]);
    }
    // An odd ring has no joint to eliminate between its last and its first.
    const exists = along(this.#spec.axis, new Float64Array(half).fill(1, 0, count >> 1));
    const pivot = call("select", exists, add(kept.conductance, gone.conductance, gone.excess), 1);
    const [before, after] = [div(kept.conductance, pivot), div(gone.conductance, pivot)];
    const [share, passed] = [this.#field(half), this.#field(half)];
    this.#assign(half, [
      [kept.conductance, call("select", exists, mul(kept.conductance, after), kept.conductance)],
      [kept.excess, add(kept.excess, mul(before, gone.excess))],
      [kept.source, add(kept.source, mul(before, gone.source))],
      [gone.excess, mul(after, gone.excess)],
      [passed, mul(after, gone.source)],
      [gone.source, div(gone.source, pivot)],
      [share, before],
      [gone.conductance, after],
    ]);
    const [previous, next] = [half - 1, 1].map((step) => picking(half, half, (j) => (j + step) % half));
    this.#multiply(previous, gone.excess, kept.excess, true);
    this.#multiply(previous, passed, kept.source, true);
    this.#reduce(kept, half);
    this.#multiply(next, kept.source, passed);
    this.#assign(half, [[gone.source, add(gone.source, mul(share, kept.source), mul(gone.conductance, passed))]]);
    const spread = (parity: number): Matrix => picking(count, half, (j) => (j % 2 === parity ? j >> 1 : half));
    this.#multiply(spread(0), kept.source, source);
    this.#multiply(spread(1), gone.source, source, true);
  }

  #layout(length: number): Pick<LineSolveSpec, "shape" | "precision"> {
    const { shape, axis, precision } = this.#spec;
    return { shape: shape.with(axis, length), precision };
  }

  #field(length: number): Field {
    return this.own(this.#backend.field(this.#layout(length)));
  }

  #ring(count: number): Ring {
    return { excess: this.#field(count), conductance: this.#field(count), source: this.#field(count) };
  }

  #assign(length: number, assign: KernelSpec["assign"]): void {
    const kernel = this.own(this.#backend.kernel(this.#layout(length), { assign }));
    this.#steps.push((scalars) => kernel.run({ ...scalars, ...this.#fields }));
  }

  #multiply(matrix: Matrix, from: Field | "input" | "output", to: Field | "output", accumulate: boolean = false): void {
    const options = { axis: this.#spec.axis, matrix, accumulate };
    const product = this.own(this.#backend.product(this.#layout(matrix.columns), options));
    const field = (given: typeof from): Field => (typeof given === "string" ? this.#fields[given] : given);
    this.#steps.push(() => product.apply(field(from), field(to)));
  }
}
