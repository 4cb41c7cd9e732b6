import type { Backend } from "../backend/backend.js";
import { checkedPlanes, type Field } from "../backend/field.js";
import { InputError } from "../base/errors.js";
import { requireOptions } from "../base/options.js";
import type { Precision } from "../base/precision.js";
import type { Axis } from "./axis.js";
import { checkAxis } from "./axis-check.js";
import { contract } from "./contraction.js";
import { NodalSpace, requireBackend } from "./nodal-space.js";
import type { Space } from "./space.js";

/** A tensor product of named axes, on a backend and in a precision. It holds no memory of the backend's. */
export class Grid extends NodalSpace implements Space {
  /** The names of the coordinates, in order. */
  readonly names: readonly string[];
  /** The axes, in order. */
  readonly axes: readonly Axis[];
  /** In mixed precision: the same axes in f32, on the device. */
  readonly single?: Grid;

  /** @internal */
  constructor(backend: Backend, axes: Readonly<Record<string, Axis>>, precision: Precision, device?: Backend) {
    const factors = Object.entries(axes).map(([name, { nodes, weights, discrete }]) => ({
      weights,
      coordinates: { [name]: nodes },
      discrete,
    }));
    super(backend, factors, precision);
    this.names = Object.keys(axes);
    this.axes = Object.values(axes);
    this.single = device && new Grid(device, axes, "f32");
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

/** The grid of the given axes, in the order of their keys. It checks their shapes, weights and symmetry. */
export function grid(backend: Backend, axes: Readonly<Record<string, Axis>>, options: GridOptions = {}): Grid {
  requireOptions(options, ["precision", "device"]);
  requireBackend(backend);
  if (Object.keys(axes).length === 0) throw new InputError("axes", "is empty; give at least one axis.");
  for (const [name, axis] of Object.entries(axes)) {
    checkAxis(`axes.${name}`, axis);
    // JavaScript would reorder keys that are numbers.
    if (/^\d/.test(name)) throw new InputError("axes", `has the name "${name}"; start each name with a letter.`);
  }
  const { device, precision = device ? "f64" : backend.precisions[0] } = options;
  if (device && !Array.isArray(device.precisions)) throw new InputError("device", "is not a backend; await it first.");
  if (device && precision !== "f64") throw new InputError("device", "needs a grid in f64; leave the precision out.");
  return new Grid(backend, axes, precision, device);
}

/** Whether a space is a product of axes. */
export function isGrid(space: Space): space is Grid {
  return Array.isArray((space as Grid).axes);
}
