import { InputError, requireInteger } from "@sem/core";

/** The points on each axis by default, for views of one, two and three axes. */
const DEFAULT_POINTS: readonly number[] = [300, 300, 64];
/** A view is held on the host, and is meant to be drawn. */
const MOST_POINTS = 2 ** 22;
const MOST_POINTS_ON_AXIS = 2 ** 14;

/** What to show of a field. */
export interface ViewOptions {
  /** The one to three coordinates that vary, in the order of the result. */
  readonly axes: readonly string[];
  /** Positions at which other coordinates are held. */
  readonly at?: Readonly<Record<string, number>>;
  /** The number of evenly spaced points: one number, or one for each of `axes` (300, or 64 for three axes). */
  readonly points?: number | readonly number[];
  /** The first and last point, by coordinate. The default is the whole axis, or on an infinite one where the field is. */
  readonly range?: Readonly<Record<string, readonly [number, number]>>;
}

/** Values on an evenly spaced grid, held on the host. */
export interface View<List = Float64Array> {
  /** The coordinates that vary. */
  readonly axes: readonly string[];
  /** For each of them, its points. */
  readonly coordinates: readonly List[];
  /** The coordinates that were held, with their positions. */
  readonly at: Readonly<Record<string, number>>;
  /** In C order: the last of `axes` runs fastest. For a slice of a complex field, the real parts. */
  readonly values: List;
  /** For a slice of a complex field: the imaginary parts. */
  readonly imaginary?: List;
  /** For a density: ∫ |ψ|² over all coordinates that were not held, by which it was divided. */
  readonly integral?: number;
}

/** The ends of each axis, by name. */
type Domain = Readonly<Record<string, readonly [number, number]>>;

/** Throws an `InputError` unless a view fits axes with the given ends. It needs no grid, so it can precede a long run. */
export function checkView(domain: Readonly<Record<string, readonly [number, number]>>, options: ViewOptions): void {
  const { axes, at = {}, range = {} } = options;
  if (!Array.isArray(axes) || axes.length < 1 || axes.length > DEFAULT_POINTS.length) {
    throw new InputError("axes", `needs one to three coordinates; list some of ${Object.keys(domain).join(", ")}.`);
  }
  axes.forEach((name, k) => {
    requireAxis(domain, "axes", name);
    if (axes.indexOf(name) < k) throw new InputError("axes", `has ${name} twice; list each coordinate once.`);
  });
  for (const [name, position] of Object.entries(at)) {
    requireAxis(domain, "at", name);
    if (axes.includes(name)) throw new InputError(`at.${name}`, "holds a coordinate that the view shows; remove it.");
    requireWithin(domain, `at.${name}`, name, position);
  }
  for (const [name, ends] of Object.entries(range)) {
    const key = `range.${name}`;
    if (!axes.includes(name)) throw new InputError(key, `is not shown by the view; use ${axes.join(", ")}.`);
    if (!(ends?.length === 2 && ends[0] < ends[1])) throw new InputError(key, "is no interval; give [low, high].");
    for (const end of ends) requireWithin(domain, key, name, end);
  }
  pointCounts(options);
}

/** The number of points on each axis of a view. */
export function pointCounts({ axes, points = DEFAULT_POINTS[axes.length - 1] }: ViewOptions): readonly number[] {
  const counts: readonly number[] = Array.isArray(points) ? points : axes.map(() => points as number);
  if (counts.length !== axes.length) {
    throw new InputError(
      "points",
      `is a list of ${counts.length}; give one number, or one for each of ${axes.join(", ")}.`,
    );
  }
  for (const count of counts) requireInteger("points", count, 2, MOST_POINTS_ON_AXIS);
  if (counts.reduce((all, count) => all * count) > MOST_POINTS) {
    throw new InputError("points", `makes a view of ${counts.join("×")}; use at most ${MOST_POINTS} points in all.`);
  }
  return counts;
}

function requireAxis(domain: Domain, key: string, name: string): void {
  if (Object.hasOwn(domain, name)) return;
  throw new InputError(key, `has "${name}", which is not an axis; use ${Object.keys(domain).join(", ")}.`);
}

function requireWithin(domain: Domain, key: string, name: string, position: number): void {
  if (!Number.isFinite(position)) throw new InputError(key, `has ${position}; use a finite number.`);
  const [low, high] = domain[name];
  // Two formulas for one end may round differently.
  const slack = 4 * Number.EPSILON * Math.abs(position);
  if (position >= low - slack && position <= high + slack) return;
  throw new InputError(key, `has ${position}, outside the box; keep ${name} from ${low} to ${high}.`);
}
