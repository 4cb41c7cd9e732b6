import { requireInteger } from "../base/errors.js";
import type { Layout } from "../base/layout.js";
import { Resource } from "../base/scope.js";
import type { Backend } from "./backend.js";
import { type CondensedMatrix, checkCondensed } from "./condensed.js";
import type { PreparedLineSolve } from "./contract.js";
import { CyclicReduction } from "./cyclic-reduction.js";
import { checkedPlanes, checkKinds, type Field } from "./field.js";
import { checkSpectrum } from "./transform.js";

/** The systems (A + λ + shift)u = f on the lines along an axis, where λ = Σₖ spectrum[k][iₖ] over the other axes. */
export interface LineSolveOptions {
  /** The index of the axis. */
  readonly axis: number;
  /** A. */
  readonly matrix: CondensedMatrix;
  /** One array for each axis. That of `axis` is not used. */
  readonly spectrum: readonly Float64Array[];
}

/** The numbers of one line solve. */
export interface LineSolveScalars {
  /** What is added to λ (0). */
  readonly shift?: number;
  /** A factor of the result (1). */
  readonly scale?: number;
  /** A line whose last pivot is below this in size is singular, and gets the solution that is 0 at its first point (0). */
  readonly cut?: number;
}

/** A banded solve on every line along one axis. There is no pivoting, so an indefinite system may lose digits. */
export class LineSolve extends Resource {
  readonly #backend: Backend;
  readonly #layout: Layout;
  readonly #solver: PreparedLineSolve<unknown> | CyclicReduction;

  /** @internal */
  constructor(backend: Backend, { shape, precision }: Layout, { axis, matrix, spectrum }: LineSolveOptions) {
    super();
    requireInteger("axis", axis, 0, shape.length - 1);
    checkCondensed(matrix, shape[axis]);
    checkSpectrum(shape, spectrum);
    const spec = { shape, precision, axis, matrix, spectrum };
    this.#backend = backend;
    this.#layout = { shape, precision };
    this.#solver = this.own(backend.ordered.prepareLineSolve(spec) ?? new CyclicReduction(backend, spec));
  }

  /** Enqueues the solve, in place unless `output` is another field. */
  apply(input: Field, output: Field = input, { shift = 0, scale = 1, cut = 0 }: LineSolveScalars = {}): void {
    this.assertLive("line solve");
    const { shape, precision } = this.#layout;
    const from = checkedPlanes("input", input, this.#backend, shape, precision);
    const to = checkedPlanes("output", output, this.#backend, shape, precision);
    checkKinds(input, output, false);
    for (const [part, plane] of from.entries()) this.#solver.run(plane, to[part], { shift, scale, cut });
  }
}
