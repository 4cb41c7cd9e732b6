import type { Axis } from "./axis.js";
import type { Backend } from "./backend/backend.js";
import { checkedPlanes, type Field, type FieldOptions } from "./backend/field.js";
import { type Bindings, Kernel, type KernelSpec } from "./backend/kernel.js";
import { contract } from "./contraction.js";
import { InputError } from "./errors.js";
import { abs2, along, call, div, type Expression, mul } from "./expression/tree.js";
import { checkShape, type Layout, sizeOf } from "./layout.js";
import { requireOptions } from "./options.js";
import type { Precision } from "./precision.js";
import { findNode, type NodalValues, requireFinite, sample } from "./sampling.js";

/** Values within this many decades of 1 can be squared and added up without leaving the range of the precision. */
const SQUARABLE_DECADES: Readonly<Record<Precision, number>> = { f64: 75, f32: 10 };

/** A kernel on a grid, whose expressions may use the coordinates. */
export interface GridKernelSpec<K extends string = never> extends KernelSpec<K> {
  /** Real values to integrate with the quadrature weights, by name. */
  readonly integrals?: { readonly [name in K]?: Expression };
}

/** A tensor product of named axes, on a backend and in a precision. It holds no memory of the backend's. */
export class Grid implements Layout {
  /** Where its fields live. */
  readonly backend: Backend;
  /** The names of the coordinates, in order. */
  readonly names: readonly string[];
  /** The axes, in order. */
  readonly axes: readonly Axis[];
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  /** The number of unknowns. */
  readonly size: number;
  /** The precision of its fields. */
  readonly precision: Precision;
  /** In mixed precision: the same axes in f32, on the device. */
  readonly single?: Grid;
  /** The weights over their means, which keeps their product within the range of f32 in any units. */
  readonly #weight: Expression;
  readonly #meanWeight: number;

  /** @internal */
  constructor(backend: Backend, axes: Readonly<Record<string, Axis>>, precision: Precision, device?: Backend) {
    this.backend = backend;
    this.names = Object.keys(axes);
    this.axes = Object.values(axes);
    this.shape = Object.freeze(this.axes.map(({ size }) => size));
    this.size = sizeOf(this.shape);
    this.precision = precision;
    checkShape(this.shape);
    backend.requirePrecision(precision);
    this.single = device && new Grid(device, axes, "f32");
    const means = this.axes.map(({ weights }) => weights.reduce((sum, weight) => sum + weight) / weights.length);
    const relative = this.axes.map(({ weights }, k) => weights.map((weight) => weight / means[k]));
    this.#weight = mul(...relative.map((weights, k) => along(k, weights)));
    this.#meanWeight = sizeOf(means);
  }

  /** A new field, real unless `complex` is set. Its values are unspecified until they are assigned or written. */
  field(options?: FieldOptions): Field {
    return this.backend.field(this, options);
  }

  /**
   * A new field with the given values, complex if they are or if `complex` is set. A value that is not finite gives an
   * {@link InputError} that names the node and `key`.
   */
  async sample(
    values: NodalValues,
    options: { readonly key?: string; readonly complex?: boolean } = {},
  ): Promise<Field> {
    requireOptions(options, ["key", "complex"]);
    return sample(this, values, options.key ?? "values", options.complex);
  }

  /** Prepares pointwise assignments, integrals and other reductions, to be run many times. */
  kernel<K extends string = never>(spec: GridKernelSpec<K>): Kernel<K> {
    requireOptions(spec, ["assign", "sums", "maxima", "integrals"]);
    const { integrals = {}, ...rest } = spec;
    const weighted = Object.entries<Expression | undefined>(integrals).map(([name, value]) => {
      if (Object.hasOwn(spec.sums ?? {}, name)) throw new InputError(name, "names two reductions; rename one.");
      return [name, mul(value as Expression, this.#weight)] as const;
    });
    const sums = { ...spec.sums, ...Object.fromEntries(weighted) } as KernelSpec<K>["sums"];
    return new Kernel<K>(
      this.backend,
      this,
      { ...rest, sums },
      {
        factors: new Map(weighted.map(([name]) => [name, this.#meanWeight])),
        coordinate: (name) => {
          const axis = this.names.indexOf(name);
          return axis < 0 ? undefined : { axis, values: this.axes[axis].nodes };
        },
      },
    );
  }

  /** Prepares a kernel, runs it once and gives its reductions. */
  async compute<K extends string = never>(spec: GridKernelSpec<K>, bindings?: Bindings): Promise<Record<K, number>> {
    const kernel = this.kernel(spec);
    try {
      return await kernel.reduce(bindings);
    } finally {
      kernel.dispose();
    }
  }

  /** Enqueues target ← value, once. In a loop, prepare a `kernel`. */
  assign(target: Field, value: Expression): void {
    const kernel = this.kernel({ assign: [[target, value]] });
    try {
      kernel.run();
    } finally {
      kernel.dispose();
    }
  }

  /** ∫ value, for a real value. */
  async integrate(value: Expression): Promise<number> {
    return (await this.compute({ integrals: { value } })).value;
  }

  /** √∫ |value|². */
  async norm(value: Expression): Promise<number> {
    const { square, largest } = await this.compute({
      integrals: { square: abs2(value) },
      maxima: { largest: call("max", call("abs", call("real", value)), call("abs", call("imag", value))) },
    });
    const rescale =
      largest > 0 && largest < Infinity && Math.abs(Math.log10(largest)) > SQUARABLE_DECADES[this.precision];
    return rescale ? largest * Math.sqrt(await this.integrate(abs2(div(value, largest)))) : Math.sqrt(square);
  }

  /** The indices of a node where `condition` is not 0, if there is one. */
  findNode(condition: Expression): Promise<number[] | undefined> {
    return findNode(this, condition);
  }

  /** Throws an {@link InputError} that names `key` and a node, if `value` is not finite there. */
  requireFinite(value: Expression, key: string): Promise<void> {
    return requireFinite(this, value, key);
  }

  /**
   * Interpolates a field of this grid into a new field. `points` is another grid with the same coordinates, or the
   * positions wanted on each axis by name; an axis that is left out keeps its nodes.
   */
  interpolate(field: Field, points: Grid | Readonly<Record<string, ArrayLike<number>>>): Field {
    checkedPlanes("field", field, this.backend, this.shape);
    if (points instanceof Grid && points.names.join() !== this.names.join()) {
      throw new InputError("points", `has the axes ${points.names.join(", ")}; use ${this.names.join(", ")}.`);
    }
    const wanted = new Map<string, ArrayLike<number>>(
      points instanceof Grid ? points.names.map((name, k) => [name, points.axes[k].nodes]) : Object.entries(points),
    );
    for (const name of wanted.keys()) {
      if (!this.names.includes(name)) throw new InputError(name, `is not an axis; use ${this.names.join(", ")}.`);
    }
    const matrices = this.axes.map((axis, k) => {
      const positions = wanted.get(this.names[k]);
      if (positions === undefined || positions === axis.nodes) return undefined;
      const key = `points.${this.names[k]}`;
      if (!(positions?.length > 0)) throw new InputError(key, "is not a list of positions; give one or more.");
      try {
        return axis.interpolation(positions);
      } catch (error) {
        throw error instanceof InputError ? new InputError(key, error.detail) : error;
      }
    });
    return contract(field, matrices);
  }
}

/** Options of {@link grid}. */
export interface GridOptions {
  /** The precision of the fields. The default is the backend's best. */
  readonly precision?: Precision;
  /**
   * Asks for mixed precision. Solvers then do their transforms in f32 on this backend, which may be the grid's own, and
   * refine the result in f64.
   */
  readonly device?: Backend;
}

/** The grid of the given axes, in the order of their keys. */
export function grid(backend: Backend, axes: Readonly<Record<string, Axis>>, options: GridOptions = {}): Grid {
  requireOptions(options, ["precision", "device"]);
  if (!Array.isArray(backend?.precisions))
    throw new InputError("backend", "is not a backend; await its factory first.");
  if (Object.keys(axes).length === 0) throw new InputError("axes", "is empty; give at least one axis.");
  for (const [name, axis] of Object.entries(axes)) {
    if (!axis?.nodes || !axis.weights) throw new InputError(`axes.${name}`, "is not an axis; build one, as qk() does.");
    // JavaScript would reorder keys that are numbers.
    if (/^\d/.test(name)) throw new InputError("axes", `has the name "${name}"; start each name with a letter.`);
  }
  const { device, precision = device ? "f64" : backend.precisions[0] } = options;
  if (device && !Array.isArray(device.precisions)) throw new InputError("device", "is not a backend; await it first.");
  if (device && precision !== "f64") throw new InputError("device", "needs a grid in f64; leave the precision out.");
  return new Grid(backend, axes, precision, device);
}
