import type { Field } from "../backend/field.js";
import { InputError } from "../base/errors.js";
import { polarPlane } from "./geometry.js";
import type { Grid } from "./grid.js";

/** A field of polar coordinates on an even grid of x = r cos θ and y = r sin θ, held on the host. */
export interface PlaneSamples {
  /** The positions along x, which are also those along y. */
  readonly points: Float64Array;
  /** The real parts, with y running fastest. They are NaN outside the domain. */
  readonly real: Float64Array;
  /** The imaginary parts of a complex field. */
  readonly imaginary?: Float64Array;
}

/**
 * Samples a field on `count` × `count` points of the square around its disc, with each other axis held at its position
 * in `at`. The field's own interpolant gives a finer polar grid, which is read linearly: this is for looking, not for digits.
 */
export async function planeSamples(
  grid: Grid,
  field: Field,
  at: Readonly<Record<string, number>>,
  count: number,
): Promise<PlaneSamples> {
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  if (angle === undefined) throw new InputError("grid", "has no radius with an angle; interpolate it instead.");
  const held = grid.names.flatMap((name, k) => {
    if (k === radius || k === angle) return [];
    if (!Object.hasOwn(at, name)) throw new InputError(`at.${name}`, "is missing; give the position of the plane.");
    return [[name, [at[name]]]];
  });
  const [[inner, outer], [start, end]] = [radius, angle].map((k) => grid.axes[k].range);
  const [rings, rays] = [count, 3 * count];
  const even = (low: number, high: number, n: number): Float64Array =>
    new Float64Array(n).map((_, i) => Math.min(low + ((high - low) * i) / (n - 1), high));
  const polar = grid.interpolate(field, {
    ...Object.fromEntries(held),
    [grid.names[radius]]: even(inner, outer, rings),
    [grid.names[angle]]: even(start, end, rays),
  });
  const values = await polar.read().finally(() => polar.dispose());
  const parts = field.complex ? 2 : 1;
  const [ringStep, rayStep] = (radius < angle ? [rays, 1] : [1, rings]).map((step) => step * parts);
  const points = even(-outer, outer, count);
  const [real, imaginary] = [0, 1].slice(0, parts).map((part) =>
    new Float64Array(count * count).map((_, place) => {
      const [x, y] = [points[Math.floor(place / count)], points[place % count]];
      const turns = (Math.atan2(y, x) - start) / (2 * Math.PI);
      const ring = ((Math.hypot(x, y) - inner) / (outer - inner)) * (rings - 1);
      const ray = ((2 * Math.PI * (turns - Math.floor(turns))) / (end - start)) * (rays - 1);
      if (ring < 0 || ring > rings - 1 || ray > rays - 1 + 1e-9) return Number.NaN;
      const [i, j] = [Math.min(Math.floor(ring), rings - 2), Math.min(Math.floor(ray), rays - 2)];
      const onRing = (first: number): number => values[first] + (ray - j) * (values[first + rayStep] - values[first]);
      const first = i * ringStep + j * rayStep + part;
      return onRing(first) + (ring - i) * (onRing(first + ringStep) - onRing(first));
    }),
  );
  return { points, real, ...(imaginary && { imaginary }) };
}
