import { type Axis, InputError } from "@sem/core";
import type { NumberArray } from "@sem/io";

/** One axis of some samples. */
export interface SampleAxis {
  /** The axis of the problem that it lies along. */
  readonly name: string;
  /** Strictly ascending or descending. */
  readonly positions: Float64Array;
  /** The discretization whose nodes these are. It then does the interpolation. */
  readonly basis?: Axis;
}

/** A function of some of the coordinates, on a tensor grid of its own. */
export interface Samples {
  /** Its axes, from the slowest in `read` to the fastest. */
  readonly axes: readonly SampleAxis[];
  readonly complex: boolean;
  readonly read: NumberArray["read"];
}

/** The entries that are read at a time. */
export const BLOCK: number = 2 ** 20;

/** An array whose axes are these, in the order of its shape. */
export function samplesOf({ complex, read, fortranOrder }: NumberArray, axes: readonly SampleAxis[]): Samples {
  return { complex, read, axes: fortranOrder ? axes.toReversed() : axes };
}

/** Numbers in C order as an array. */
export function arrayOf(values: Float64Array, shape: readonly number[], complex: boolean = false): NumberArray {
  const parts = complex ? 2 : 1;
  const read = async (offset: number, count: number): Promise<Float64Array> =>
    values.subarray(parts * offset, parts * (offset + count));
  return { shape, complex, fortranOrder: false, read };
}

/** The number of samples. */
export function countOf({ axes }: Samples): number {
  return axes.reduce((count, { positions }) => count * positions.length, 1);
}

/**
 * Visits all samples as they are stored, a block at a time. `places` holds for each the sum over the axes k of
 * `steps[k]` at its index: with strides, that is its place in another order.
 */
export async function scan(
  samples: Samples,
  steps: readonly Float64Array[],
  visit: (values: Float64Array, places: Float64Array) => void,
): Promise<void> {
  const count = countOf(samples);
  const index = steps.map(() => 0);
  const last = steps.length - 1;
  const fastest = steps[last];
  for (let offset = 0; offset < count; offset += BLOCK) {
    const places = new Float64Array(Math.min(BLOCK, count - offset));
    for (let done = 0; done < places.length; ) {
      let base = 0;
      for (let k = 0; k < last; k++) base += steps[k][index[k]];
      const [first, run] = [index[last], Math.min(fastest.length - index[last], places.length - done)];
      for (let j = 0; j < run; j++) places[done + j] = base + fastest[first + j];
      done += run;
      index[last] += run;
      for (let k = last; k > 0 && index[k] === steps[k].length; k--) [index[k], index[k - 1]] = [0, index[k - 1] + 1];
    }
    visit(await samples.read(offset, places.length), places);
  }
}

/** For `scan`: the places in C order, if the axes were in the order of these names. */
export function stridesIn({ axes }: Samples, names: readonly string[]): Float64Array[] {
  return axes.map(({ name, positions }) => {
    const later = axes.filter((other) => names.indexOf(other.name) > names.indexOf(name));
    const stride = later.reduce((product, other) => product * other.positions.length, 1);
    return positions.map((_, i) => i * stride);
  });
}

/** The point of the sample with this place in the stored order, for a message. */
export function pointAt(axes: readonly SampleAxis[], place: number): string {
  let rest = place;
  const parts = axes.toReversed().map(({ name, positions }) => {
    const index = rest % positions.length;
    rest = (rest - index) / positions.length;
    return `${name} = ${rounded(positions[index])}`;
  });
  return parts.reverse().join(", ");
}

/** A number for a message. */
export function rounded(value: number): number {
  return Number(value.toPrecision(7));
}

/** Throws at a sample that is not finite. */
export async function requireFinite(samples: Samples, file: string): Promise<void> {
  const count = countOf(samples);
  for (let offset = 0; offset < count; offset += BLOCK) {
    const values = await samples.read(offset, Math.min(BLOCK, count - offset));
    for (let k = 0; k < values.length; k++) {
      if (Number.isFinite(values[k])) continue;
      const point = pointAt(samples.axes, offset + (samples.complex ? k >> 1 : k));
      throw new InputError(file, `has the value ${values[k]} at ${point}; put a finite number there.`);
    }
  }
}

/** Whether the numbers rise strictly, or fall strictly. */
export function isMonotonic(values: Float64Array): boolean {
  const sign = values[1] < values[0] ? -1 : 1;
  return values.every((value, k) => Number.isFinite(value) && (k === 0 || sign * (value - values[k - 1]) > 0));
}
