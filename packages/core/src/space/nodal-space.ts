import type { Backend } from "../backend/backend.js";
import type { Field, FieldOptions } from "../backend/field.js";
import { type Bindings, Kernel, type KernelSpec } from "../backend/kernel.js";
import { InputError } from "../base/errors.js";
import { checkShape, sizeOf } from "../base/layout.js";
import { requireOptions } from "../base/options.js";
import type { Precision } from "../base/precision.js";
import { type AxisVector, abs2, along, div, type Expression, magnitude, mul } from "../expression/tree.js";
import { checkNodal, checkWeights } from "./axis-check.js";
import { findNode, requireFinite, sample } from "./sampling.js";
import type { GridKernelSpec, NodalValues, Space } from "./space.js";

/** Values within this many decades of 1 can be squared and added up without leaving the range of the precision. */
const SQUARABLE_DECADES: Readonly<Record<Precision, number>> = { f64: 75, f32: 10 };

/** The nodes along one axis of a space's arrays, in any order: those of a line, a mesh or a graph. */
export interface NodeSet {
  /** One quadrature weight for each node, all positive. */
  readonly weights: ArrayLike<number>;
  /** The positions of the nodes, by the name of each coordinate (none). */
  readonly coordinates?: Readonly<Record<string, ArrayLike<number>>>;
  /** Whether the nodes number things, such as components (false). */
  readonly discrete?: boolean;
}

/** A product of sets of nodes, on a backend and in a precision. It holds no memory of the backend's. */
export class NodalSpace implements Space {
  readonly backend: Backend;
  readonly shape: readonly number[];
  readonly size: number;
  readonly precision: Precision;
  readonly weights: readonly Float64Array[];
  readonly volume: number;
  readonly coordinates: Readonly<Record<string, AxisVector>>;
  readonly discreteAxes: readonly number[];
  /** The weights over their means, which keeps their product within the range of f32 in any units. */
  readonly #weight: Expression;
  readonly #meanWeight: number;

  /** @internal */
  constructor(backend: Backend, sets: readonly NodeSet[], precision: Precision) {
    this.backend = backend;
    this.weights = sets.map(({ weights }) => doubles(weights));
    this.shape = Object.freeze(this.weights.map(({ length }) => length));
    this.size = sizeOf(this.shape);
    this.precision = precision;
    checkShape(this.shape);
    backend.requirePrecision(precision);
    this.coordinates = Object.fromEntries(
      sets.flatMap(({ coordinates = {} }, k) =>
        Object.entries(coordinates).map(([name, values]) => [name, along(k, doubles(values))]),
      ),
    );
    this.discreteAxes = sets.flatMap(({ discrete }, k) => (discrete ? k : []));
    const lengths = this.weights.map((weights) => weights.reduce((sum, weight) => sum + weight));
    const means = lengths.map((length, k) => length / this.shape[k]);
    const relative = this.weights.map((weights, k) => weights.map((weight) => weight / means[k]));
    this.volume = sizeOf(lengths);
    this.#weight = mul(...relative.map((weights, k) => along(k, weights)));
    this.#meanWeight = sizeOf(means);
  }

  field(options?: FieldOptions): Field {
    return this.backend.field(this, options);
  }

  async sample(
    values: NodalValues,
    options: { readonly key?: string; readonly complex?: boolean } = {},
  ): Promise<Field> {
    requireOptions(options, ["key", "complex"]);
    return sample(this, values, options.key ?? "values", options.complex);
  }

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
        coordinate: (name) => (Object.hasOwn(this.coordinates, name) ? this.coordinates[name] : undefined),
      },
    );
  }

  async compute<K extends string = never>(spec: GridKernelSpec<K>, bindings?: Bindings): Promise<Record<K, number>> {
    const kernel = this.kernel(spec);
    try {
      return await kernel.reduce(bindings);
    } finally {
      kernel.dispose();
    }
  }

  assign(target: Field, value: Expression): void {
    const kernel = this.kernel({ assign: [[target, value]] });
    try {
      kernel.run();
    } finally {
      kernel.dispose();
    }
  }

  async integrate(value: Expression): Promise<number> {
    return (await this.compute({ integrals: { value } })).value;
  }

  async norm(value: Expression): Promise<number> {
    const { square, largest } = await this.compute({
      integrals: { square: abs2(value) },
      maxima: { largest: magnitude(value) },
    });
    const rescale =
      largest > 0 && largest < Infinity && Math.abs(Math.log10(largest)) > SQUARABLE_DECADES[this.precision];
    return rescale ? largest * Math.sqrt(await this.integrate(abs2(div(value, largest)))) : Math.sqrt(square);
  }

  findNode(condition: Expression): Promise<number[] | undefined> {
    return findNode(this, condition);
  }

  requireFinite(value: Expression, key: string): Promise<void> {
    return requireFinite(this, value, key);
  }
}

/** The space whose arrays have one axis for each set of nodes. The default precision is the backend's best. */
export function nodalSpace(
  backend: Backend,
  sets: readonly NodeSet[],
  options: {
    /** The precision of the fields. */
    readonly precision?: Precision;
  } = {},
): NodalSpace {
  requireOptions(options, ["precision"]);
  requireBackend(backend);
  if (!Array.isArray(sets) || sets.length === 0) {
    throw new InputError("sets", "is not a list of sets of nodes; give one or more, as in [{ weights, coordinates }].");
  }
  const names = new Set<string>();
  sets.forEach((set: NodeSet, k) => {
    requireOptions(set, ["weights", "coordinates", "discrete"], `sets.${k}`);
    checkWeights(`sets.${k}.weights`, set.weights);
    for (const [name, values] of Object.entries(set.coordinates ?? {})) {
      const key = `sets.${k}.coordinates`;
      // JavaScript would reorder keys that are numbers.
      if (/^\d/.test(name)) throw new InputError(key, "is not a map of names; give one, as in { x, y }.");
      if (names.has(name)) throw new InputError(`${key}.${name}`, "is a coordinate of an earlier set; rename one.");
      names.add(name);
      checkNodal(`${key}.${name}`, values, set.weights.length);
    }
  });
  return new NodalSpace(backend, sets, options.precision ?? backend.precisions[0]);
}

export function requireBackend(backend: Backend): void {
  if (Array.isArray(backend?.precisions)) return;
  throw new InputError("backend", "is not a backend; await its factory first.");
}

function doubles(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : Float64Array.from(values);
}
