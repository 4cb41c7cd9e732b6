import { InputError } from "@sem/core";
import { interpolateInferno, interpolateRdBu, interpolateSinebow } from "d3-scale-chromatic";

/** `sequential` suits a density, `diverging` values of both signs, and `cyclic` a phase. */
export type ColourMap = "sequential" | "diverging" | "cyclic";

/** Values on an evenly spaced grid in a plane, and their colours. */
export interface Raster {
  /** The number of points along x and along y. */
  readonly shape: readonly [number, number];
  /** The values, with y running fastest, as in a view. */
  readonly values: ArrayLike<number>;
  /** The colour map (`sequential`). */
  readonly colours?: ColourMap;
  /**
   * The values at the two ends of the colour map. The default is the span of the values; for `diverging` it is centred
   * on 0, and for `cyclic` it is −π to π.
   */
  readonly limits?: readonly [number, number];
}

const MAPS: Readonly<Record<ColourMap, (share: number) => string>> = {
  sequential: interpolateInferno,
  diverging: (share) => interpolateRdBu(1 - share),
  // Red is the phase 0.
  cyclic: (share) => interpolateSinebow(share + 0.5),
};
const STEPS = 255;

/** The CSS colour at a share of the way along a map. */
export function colourAt(map: ColourMap, share: number): string {
  return MAPS[map](share);
}

/** A raster with its defaults, checked. */
export function completeRaster({ shape, values, colours = "sequential", limits }: Raster): Required<Raster> {
  if (!Object.hasOwn(MAPS, colours)) {
    throw new InputError("colours", `is ${colours}; use one of ${Object.keys(MAPS).join(", ")}.`);
  }
  if (!(shape.length === 2 && shape.every((count) => Number.isInteger(count) && count >= 2))) {
    throw new InputError("shape", `is ${shape.join("×")}; give two whole numbers of at least 2.`);
  }
  requireLength("values", values, shape);
  if (limits) requireInterval("limits", limits);
  return { shape, values, colours, limits: limits ?? defaultLimits(values, colours) };
}

/** Throws unless there is one value for each point. */
export function requireLength(key: string, { length }: ArrayLike<number>, [columns, rows]: Raster["shape"]): void {
  if (length !== columns * rows) throw new InputError(key, `has ${length} values; give ${columns}×${rows}.`);
}

/** Throws unless the ends are finite and ascending. */
export function requireInterval(key: string, [low, high]: readonly [number, number]): void {
  if (!(low < high && Number.isFinite(high - low))) throw new InputError(key, "is no interval; give [low, high].");
}

/**
 * The pixels of an image, row by row from the top, as `ImageData` takes them. x runs to the right and y upward. A value
 * that is not finite is transparent. `brightness`, from 0 to 1 at each point, darkens a phase where the modulus is small.
 */
export function toRgba(raster: Raster, brightness?: ArrayLike<number>): Uint8ClampedArray<ArrayBuffer> {
  const { shape, values, colours, limits } = completeRaster(raster);
  if (brightness) requireLength("brightness", brightness, shape);
  const [[columns, rows], [low, high]] = [shape, limits];
  const table = Array.from({ length: STEPS + 1 }, (_, k) => channels(colourAt(colours, k / STEPS)));
  const pixels = new Uint8ClampedArray(4 * values.length);
  for (let k = 0; k < values.length; k++) {
    if (!Number.isFinite(values[k])) continue;
    const share = (values[k] - low) / (high - low);
    const colour = table[Math.round(STEPS * (colours === "cyclic" ? share - Math.floor(share) : clamp(share)))];
    const factor = brightness ? clamp(brightness[k]) : 1;
    const pixel = 4 * ((rows - 1 - (k % rows)) * columns + Math.floor(k / rows));
    for (let channel = 0; channel < 3; channel++) pixels[pixel + channel] = factor * colour[channel];
    pixels[pixel + 3] = 255;
  }
  return pixels;
}

function defaultLimits(values: ArrayLike<number>, colours: ColourMap): [number, number] {
  if (colours === "cyclic") return [-Math.PI, Math.PI];
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; k++) {
    if (Number.isFinite(values[k])) [low, high] = [Math.min(low, values[k]), Math.max(high, values[k])];
  }
  if (low > high) [low, high] = [0, 0];
  const largest = Math.max(-low, high) || 1;
  if (colours === "diverging") return [-largest, largest];
  return [low, high - low > 1e-13 * largest ? high : low + largest];
}

function clamp(share: number): number {
  return Math.min(Math.max(share, 0), 1);
}

/** d3 writes `#rrggbb` or `rgb(r, g, b)`. */
function channels(colour: string): number[] {
  const hex = colour.startsWith("#");
  return (colour.match(hex ? /\w\w/g : /\d+/g) as string[]).map((digits) => Number.parseInt(digits, hex ? 16 : 10));
}
