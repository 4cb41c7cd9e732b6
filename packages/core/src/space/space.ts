import type { Backend } from "../backend/backend.js";
import type { Field, FieldOptions } from "../backend/field.js";
import type { Bindings, Kernel, KernelSpec } from "../backend/kernel.js";
import type { Layout } from "../base/layout.js";
import type { AxisVector, Expression } from "../expression/tree.js";

/**
 * Values on a space: an expression, a real function of the coordinates in their order, or real nodal values in C order.
 */
export type NodalValues = Expression | ((...coordinates: number[]) => number) | ArrayLike<number>;

/** A kernel on a grid or another space, whose expressions may use the coordinates. */
export interface GridKernelSpec<K extends string = never> extends KernelSpec<K> {
  /** Real values to integrate with the quadrature weights, by name. */
  readonly integrals?: { readonly [name in K]?: Expression };
}

/**
 * Where fields live and what their inner product is: all that an iterative solver needs of a domain. `grid` makes one
 * from axes, and `nodalSpace` from any nodes and weights.
 */
export interface Space extends Layout {
  /** Where its fields live. */
  readonly backend: Backend;
  /** The number of unknowns. */
  readonly size: number;
  /** The quadrature weights along each axis of the array. The weight of a node is their product. */
  readonly weights: readonly Float64Array[];
  /** ∫ 1, the sum of the weights of all nodes. */
  readonly volume: number;
  /** The positions of the nodes, by name and in order. One axis of the array may carry several coordinates, or none. */
  readonly coordinates: Readonly<Record<string, AxisVector>>;
  /** The axes of the array that number things, such as components, and are no direction of space. */
  readonly discreteAxes: readonly number[];
  /** A new field, real unless `complex` is set. Its values are unspecified until they are assigned or written. */
  field(options?: FieldOptions): Field;
  /**
   * A new field with the given values, complex if they are or if `complex` is set. A value that is not finite gives an
   * `InputError` that names the node and `key`.
   */
  sample(values: NodalValues, options?: { readonly key?: string; readonly complex?: boolean }): Promise<Field>;
  /** Prepares pointwise assignments, integrals and other reductions, to be run many times. */
  kernel<K extends string = never>(spec: GridKernelSpec<K>): Kernel<K>;
  /** Prepares a kernel, runs it once and gives its reductions. */
  compute<K extends string = never>(spec: GridKernelSpec<K>, bindings?: Bindings): Promise<Record<K, number>>;
  /** Enqueues target ← value, once. In a loop, prepare a `kernel`. */
  assign(target: Field, value: Expression): void;
  /** ∫ value, for a real value. */
  integrate(value: Expression): Promise<number>;
  /** √∫ |value|². */
  norm(value: Expression): Promise<number>;
  /** The indices of a node where `condition` is not 0, if there is one. */
  findNode(condition: Expression): Promise<number[] | undefined>;
  /** Throws an `InputError` that names `key` and a node, if `value` is not finite there. */
  requireFinite(value: Expression, key: string): Promise<void>;
}
