import { InputError } from "../base/errors.js";
import type { Axis } from "./axis.js";

/** The axes of a grid that are polar coordinates, by index. */
export interface PolarPlane {
  /** The radial axis. */
  readonly radius: number;
  /** Its angle. Absent if the fields have a winding number. */
  readonly angle?: number;
}

/** The density of an axis's measure at a position: 1, or on a radial axis a multiple of the radius. */
export function measureAt({ radial }: Pick<Axis, "radial">, x: number): number {
  return radial ? radial.measure * x : 1;
}

/** The radial axis of a grid and its angle, if it has one. Throws an {@link InputError} if they do not fit together. */
export function polarPlane(grid: {
  /** The names of the axes. */
  readonly names: readonly string[];
  /** The axes, which need not be built yet. */
  readonly axes: readonly Pick<Axis, "radial" | "range" | "discrete">[];
}): PolarPlane | undefined {
  const { names, axes } = grid;
  const [radius, second] = axes.flatMap(({ radial }, k) => (radial ? k : []));
  if (radius === undefined) return undefined;
  if (second !== undefined) {
    throw new InputError(`axes.${names[second]}.radial`, `makes a second radius beside ${names[radius]}; keep one.`);
  }
  const name = axes[radius].radial?.angle;
  if (name === undefined) return { radius };
  const [key, angle] = [`axes.${names[radius]}.radial.angle`, names.indexOf(name)];
  if (angle < 0 || angle === radius || axes[angle].discrete) {
    throw new InputError(key, `is ${name}, which is no other axis of space; add one of that name, over [0, 2*pi].`);
  }
  if (Math.abs(angle - radius) > 1) {
    throw new InputError(key, `is ${name}, which does not stand next to ${names[radius]}; list the two together.`);
  }
  const [low, high] = axes[angle].range;
  if (!(high - low <= 2 * Math.PI * (1 + 1e-12))) {
    throw new InputError(
      `axes.${name}`,
      `is an angle, but spans ${high - low}; give a range in radians of at most a full turn, such as [0, 2*pi].`,
    );
  }
  return { radius, angle };
}
