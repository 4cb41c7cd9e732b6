import { InputError, requireInteger, requireOptions, requirePositive } from "@sem/core";

/** The size and the width of a Hermite axis. */
export interface HermiteOptions {
  /** The number n of nodes, and of basis functions, from 1 to 10,000. */
  readonly points: number;
  /** The unit of length (1). The first basis function is exp(−x²/(2·scale²)), and the nodes reach about ±scale·√(2n). */
  readonly scale?: number;
}

/** The matrices are dense: each takes 800 MB at this size. */
const MOST_POINTS = 10_000;
/** Scales up to this, and down to its inverse, leave the squares of all positions and spacings within f64. */
const LARGEST_SCALE = 1e140;

export function checked(options: HermiteOptions): Required<HermiteOptions> {
  requireOptions(options, ["points", "scale"]);
  const { points, scale = 1 } = options;
  requireInteger("points", points, 1, MOST_POINTS);
  requirePositive("scale", scale);
  if (scale > LARGEST_SCALE || scale < 1 / LARGEST_SCALE) {
    throw new InputError("scale", `is ${scale}, too far from 1 for f64; use another unit of length.`);
  }
  return { points, scale };
}
