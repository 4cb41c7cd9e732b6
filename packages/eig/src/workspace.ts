import {
  along,
  type Bindings,
  type Expression,
  type Field,
  InputError,
  type Kernel,
  type KernelSpec,
  mul,
  PRECISIONS,
  Resource,
  type Space,
} from "@sem/core";
import type { Subspace } from "./options.js";

/** States of unit norm have values near 1/√volume. This many decades from 1 leave f32 room for their peaks. */
const F32_DECADES = 32;

/**
 * The fields and kernels of one run. Its inner product is the mean over the box, ∫ ūv / volume, so that normalized
 * fields have values near 1 in any units.
 */
export class Workspace extends Resource {
  readonly grid: Space;
  readonly complex: boolean;
  /** The states that the run keeps to, if not all. */
  readonly subspace?: Subspace;
  /** The number of independent states. */
  readonly dimension: number;
  readonly volume: number;
  /** The quadrature weight over its mean. Sums with it, divided by the number of nodes, are means over the box. */
  readonly weight: Expression;
  readonly #fields = new Set<Field>();
  readonly #kernels = new Map<string, Kernel<string>>();

  constructor(grid: Space, complex: boolean, subspace?: Subspace) {
    super();
    this.subspace = subspace;
    this.dimension = subspace?.dimension ?? grid.size;
    this.grid = grid;
    this.complex = complex;
    const relative = grid.weights.map((weights) => {
      const length = weights.reduce((sum, weight) => sum + weight);
      return weights.map((weight) => (weight * weights.length) / length);
    });
    this.volume = grid.volume;
    this.weight = mul(...relative.map((weights, k) => along(k, weights)));
    if (grid.precision === "f32" && Math.abs(Math.log10(this.volume)) > 2 * F32_DECADES) {
      throw new InputError(
        "precision",
        `is f32, which cannot hold states of unit norm in a box of volume ${this.volume.toPrecision(2)}; ` +
          "use f64, or a unit of length nearer the size of the box.",
      );
    }
    this.own({ dispose: () => this.free([...this.#fields]) });
  }

  /** Whether the backend has room for this many more fields. */
  hasRoom(count: number): boolean {
    const { backend, size, precision } = this.grid;
    return count * (this.complex ? 2 : 1) * size * PRECISIONS[precision].bytes <= backend.freeMemory;
  }

  field(): Field {
    const field = this.grid.field({ complex: this.complex });
    this.#fields.add(field);
    return field;
  }

  /** Disposes of fields before the run ends. */
  free(fields: readonly Field[]): void {
    for (const field of this.release(fields)) field.dispose();
  }

  /** Hands fields over to the caller. */
  release(fields: readonly Field[]): readonly Field[] {
    for (const field of fields) this.#fields.delete(field);
    return fields;
  }

  /** The kernel called `name`, prepared from `spec` on first use. */
  kernel(name: string, spec: () => KernelSpec<string>): Kernel<string> {
    const kernel = this.#kernels.get(name) ?? this.own(this.grid.kernel(spec()));
    this.#kernels.set(name, kernel);
    return kernel;
  }

  /** The mean of a real value over the box. */
  async mean(value: Expression, bindings?: Bindings): Promise<number> {
    return (await this.grid.compute({ sums: { value: mul(value, this.weight) } }, bindings)).value / this.grid.size;
  }
}
