import { InputError, requireInteger } from "../base/errors.js";
import type { Layout } from "../base/layout.js";
import type { Matrix } from "../base/matrix.js";
import { checkMatrix } from "../base/matrix-check.js";
import { Resource } from "../base/scope.js";
import { variable } from "../expression/tree.js";
import type { Backend } from "./backend.js";
import type { PreparedProduct } from "./contract.js";
import { checkedPlanes, checkKinds, type Field } from "./field.js";
import type { Kernel } from "./kernel.js";

/** A matrix and the axis to apply it along. */
export interface ProductOptions {
  /** The index of the axis. */
  readonly axis: number;
  /** Real or complex, dense or sparse, with one column for each point of the axis. */
  readonly matrix: Matrix;
  /** Whether the product is added to the output (false). */
  readonly accumulate?: boolean;
}

/** One real product: from a plane of the input to a plane of the output. */
interface Step {
  readonly from: number;
  readonly to: number;
  readonly product: PreparedProduct<unknown>;
}

/** A 1D matrix, prepared to be applied along one axis. */
export class Product extends Resource {
  /** The shape of the output: that of the input, with the matrix's rows along the axis. */
  readonly outputShape: readonly number[];
  readonly #backend: Backend;
  readonly #layout: Layout;
  readonly #accumulate: boolean;
  readonly #complex: boolean;
  readonly #steps: Step[];
  #copy?: Kernel;

  /** @internal */
  constructor(backend: Backend, { shape, precision }: Layout, { axis, matrix, accumulate = false }: ProductOptions) {
    super();
    requireInteger("axis", axis, 0, shape.length - 1);
    checkMatrix(matrix, shape[axis]);
    this.outputShape = shape.with(axis, matrix.rows);
    this.#backend = backend;
    this.#layout = { shape, precision };
    this.#accumulate = accumulate;
    const prepare = (values: Float64Array, adds: boolean): PreparedProduct<unknown> => {
      const real = { ...matrix, values, imaginary: undefined };
      try {
        return this.own(backend.ordered.prepareProduct({ shape, precision, axis, matrix: real, accumulate: adds }));
      } catch (error) {
        this.dispose();
        throw error;
      }
    };
    const product = prepare(matrix.values, accumulate);
    this.#steps = [0, 1].map((plane) => ({ from: plane, to: plane, product }));
    this.#complex = matrix.imaginary !== undefined;
    if (matrix.imaginary) {
      const negated = matrix.imaginary.map((value) => -value);
      this.#steps.push({ from: 0, to: 1, product: prepare(matrix.imaginary, true) });
      this.#steps.push({ from: 1, to: 0, product: prepare(negated, true) });
    }
  }

  /** Enqueues the product. Without `output` it works in place, which takes a square matrix and no accumulation. */
  apply(input: Field, output: Field = input): void {
    this.assertLive("product");
    const { shape, precision } = this.#layout;
    const from = checkedPlanes("input", input, this.#backend, shape, precision);
    const to = checkedPlanes("output", output, this.#backend, this.outputShape, precision);
    checkKinds(input, output, this.#complex);
    if (input === output && this.#accumulate) {
      throw new InputError("output", "is the input; an accumulating product needs another field.");
    }
    if (input === output && this.#complex) this.#applyToCopy(input);
    else for (const step of this.#steps) if (step.from < from.length) step.product.run(from[step.from], to[step.to]);
  }

  /** Each plane of a complex product needs both planes of the input, so it cannot overwrite them as it goes. */
  #applyToCopy(field: Field): void {
    this.#copy ??= this.own(this.#backend.kernel(this.#layout, { assign: [[variable("copy"), variable("field")]] }));
    const copy = this.#backend.field(this.#layout, { complex: true });
    try {
      this.#copy.run({ copy, field });
      this.apply(copy, field);
    } finally {
      copy.dispose();
    }
  }
}
