import { type Axis, type Field, type Grid, InputError, type Matrix, requireOptions, type Scope } from "@sem/core";
import { least } from "../nodes.js";
import { overlapRoot } from "./overlap.js";
import { checkView, pointCounts, type ViewOptions } from "./request.js";
import { scaleOf, sumOfSquares } from "./squares.js";

/** The default window on an infinite axis ends where the density has fallen to this share of its peak. */
const FAINT = 1e-8;

/** A field with some coordinates held, and the points at which a view shows it. */
export interface Section {
  /** It has a single point on each axis that is held. */
  readonly field: Field;
  /** Its largest value, roughly. */
  readonly scale: number;
  /** The overlap root of each axis that is not held. */
  readonly roots: readonly (Matrix | undefined)[];
  /** The indices of the axes that are shown. */
  readonly shown: readonly number[];
  /** The points on each of those. */
  readonly coordinates: readonly Float64Array[];
}

/** Checks the arguments of a view. */
export function checkArguments({ names, axes, shape }: Grid, field: Field, options: ViewOptions): void {
  requireOptions(options, ["axes", "at", "points", "range"]);
  if (field?.kind !== "field" || field.shape.join() !== shape.join()) {
    throw new InputError("field", `is not a field of this grid; give one of shape ${shape.join("×")}.`);
  }
  checkView(Object.fromEntries(names.map((name, k) => [name, axes[k].range])), options);
}

/** Holds the coordinates in `at`, and lays out the points. */
export async function sectionOf(grid: Grid, whole: Field, options: ViewOptions, scope: Scope): Promise<Section> {
  const { axes, at = {}, range = {} } = options;
  const held = Object.entries(at).map(([name, position]) => [name, [position]]);
  const field = held.length > 0 ? scope.own(grid.interpolate(whole, Object.fromEntries(held))) : whole;
  const scale = await scaleOf(field);
  const roots = grid.axes.map((axis, k) => (Object.hasOwn(at, grid.names[k]) ? undefined : overlapRoot(axis)));
  const shown = axes.map((name) => grid.names.indexOf(name));
  const coordinates: Float64Array[] = [];
  for (const [k, count] of pointCounts(options).entries()) {
    const axis = grid.axes[shown[k]];
    const ends = Object.hasOwn(range, axes[k]) ? range[axes[k]] : axis.range;
    const [low, high] = ends.every(Number.isFinite)
      ? ends
      : occupied(
          axis,
          await sumOfSquares(field, [{ axis: shown[k], matrix: roots[shown[k]] as Matrix }], roots, scale),
        );
    const points = new Float64Array(count).map((_, i) => low + ((high - low) * i) / (count - 1));
    coordinates.push(points.fill(high, count - 1));
  }
  return { field, scale, roots, shown, coordinates };
}

/** The interval that reaches one node past the last ones that carry a share of the norm worth drawing. */
function occupied({ nodes, size, weights }: Axis, shares: Float64Array): [number, number] {
  if (size === 1) return [nodes[0] - 2 * weights[0], nodes[0] + 2 * weights[0]];
  const floor = -FAINT * least(shares.map((share) => -share));
  // Written so that a field of zeros or NaN gets all nodes.
  const counts = (share: number): boolean => !(share < floor);
  return [
    nodes[Math.max(shares.findIndex(counts) - 1, 0)],
    nodes[Math.min(shares.findLastIndex(counts) + 1, size - 1)],
  ];
}
