/** One array in a file, in C order: what the .npy and HDF5 writers share. */
import { type Field, InputError, type Precision } from "@sem/core";
import { bytesOf, fieldBytes, type WriteAt, writeFieldBytes } from "./field-bytes.js";
import { eachSlab, product, type Samples, shapeOf } from "./samples.js";

const ENOUGH_LAYERS = 32;

/** What can be stored as an array. A list adds a leading axis, and is complex if any of them is. */
export type ArraySource = Float64Array | Field | Samples | readonly ArraySource[];

/** The shape and the type of an array. */
export interface ArrayLayout {
  readonly shape: readonly number[];
  readonly precision: Precision;
  readonly complex: boolean;
}

/** The layout in which a source is stored. */
export function layoutOf(source: ArraySource): ArrayLayout {
  if (source instanceof Float64Array) return { shape: [source.length], precision: "f64", complex: false };
  if (!isList(source)) {
    const { precision, complex } = source;
    return { shape: "slab" in source ? shapeOf(source) : source.shape, precision, complex };
  }
  const layouts = source.map(layoutOf);
  if (new Set(layouts.map(({ shape, precision }) => `${shape} ${precision}`)).size !== 1) {
    throw new InputError("fields", "cannot be stacked; give one or more, all of one shape and precision.");
  }
  const [{ shape, precision }] = layouts;
  return { shape: [source.length, ...shape], precision, complex: layouts.some(({ complex }) => complex) };
}

/** The size of an array's values, in bytes. */
export function arrayBytes(layout: ArrayLayout): number {
  return fieldBytes({ ...layout, size: product(layout.shape) });
}

/** Streams the values to a file, from the position `start`. */
export async function writeArray(source: ArraySource, write: WriteAt, start: number): Promise<void> {
  if (source instanceof Float64Array) return write(bytesOf(source), start);
  if (!isList(source)) {
    const place: WriteAt = (bytes, position) => write(bytes, start + position);
    await ("slab" in source ? writeSlabs(source, place) : writeFieldBytes(source, place, 0));
    return;
  }
  const layout = layoutOf(source);
  for (const [k, part] of source.entries()) {
    const base = start + k * (arrayBytes(layout) / source.length);
    const widen: WriteAt = (bytes, position) => write(withZeros(bytes, layout.precision), base + 2 * position);
    await (layoutOf(part).complex === layout.complex ? writeArray(part, write, base) : writeArray(part, widen, 0));
  }
}

async function writeSlabs(samples: Samples, write: WriteAt): Promise<void> {
  const shape = shapeOf(samples);
  // An early axis gives long runs, but a short one gives thick slabs.
  const lengths = samples.axes.map(({ discrete }, k) => (discrete ? 0 : shape[k]));
  const axis = lengths.findIndex((length) => length >= Math.min(Math.max(...lengths), ENOUGH_LAYERS));
  const layer = arrayBytes({ ...samples, shape: shape.slice(axis + 1) });
  await eachSlab(samples, axis, async (slab, from, count) => {
    const bytes = bytesOf(slab);
    const run = count * layer;
    for (let k = 0; k * run < bytes.length; k++) {
      await write(bytes.subarray(k * run, (k + 1) * run), (k * shape[axis] + from) * layer);
    }
  });
}

/** Real numbers as complex ones. */
function withZeros({ buffer, byteOffset, byteLength }: Uint8Array, precision: Precision): Uint8Array {
  const Numbers = precision === "f64" ? Float64Array : Float32Array;
  const real = new Numbers(buffer as ArrayBuffer, byteOffset, byteLength / Numbers.BYTES_PER_ELEMENT);
  const both = new Numbers(2 * real.length);
  for (let k = 0; k < real.length; k++) both[2 * k] = real[k];
  return bytesOf(both);
}

function isList(source: ArraySource): source is readonly ArraySource[] {
  return Array.isArray(source);
}
