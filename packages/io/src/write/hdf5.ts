/**
 * The part of the HDF5 format that contiguous arrays need: superblock 0, object headers 1, and groups that hold their
 * links in their headers. All addresses are known beforehand, so the values go in by positional writes.
 */
import { InputError, type Precision } from "@sem/core";
import { type ArrayLayout, type ArraySource, arrayBytes, layoutOf, writeArray } from "./array.js";
import type { WriteAt } from "./field-bytes.js";

/** A group of an HDF5 file: arrays, texts and other groups, by name. */
export type Hdf5Group = ReadonlyMap<string, ArraySource | string | Hdf5Group>;

type Bytes = readonly number[];

const SIGNATURE: Bytes = [0x89, 0x48, 0x44, 0x46, 0x0d, 0x0a, 0x1a, 0x0a];
const SUPERBLOCK_BYTES = 96;
const NO_ADDRESS: Bytes = new Array(8).fill(255);
const MESSAGE = { dataspace: 1, linkInfo: 2, datatype: 3, fillValue: 5, link: 6, layout: 8, groupInfo: 10 } as const;
/** The bits of the exponent and of the mantissa. */
const FLOATS: Readonly<Record<Precision, readonly [number, number]>> = { f64: [11, 52], f32: [8, 23] };
const MOST_AXES = 32;

/** Streams a group to an HDF5 file. A complex number is the compound of `r` and `i`, which h5py reads as complex. */
export async function writeHdf5(write: WriteAt, root: Hdf5Group): Promise<void> {
  let end = SUPERBLOCK_BYTES;
  const reserve = (bytes: number): number => {
    const address = 8 * Math.ceil(end / 8);
    end = address + bytes;
    return address;
  };
  const store = async (bytes: Uint8Array): Promise<number> => {
    const address = reserve(bytes.length);
    await write(bytes, address);
    return address;
  };
  const object = async (item: ArraySource | string | Hdf5Group): Promise<number> => {
    if (typeof item === "string") {
      const text = new TextEncoder().encode(item || "\0");
      // Class 3, padded with zeros, in UTF-8.
      return store(dataset([], [0x13, 0x11, 0, 0, ...integer(text.length, 4)], await store(text), text.length));
    }
    if (item instanceof Map) {
      const links: Bytes[] = [];
      for (const [name, member] of item) links.push(link(name, await object(member)));
      const info = message(MESSAGE.linkInfo, [0, 0, ...NO_ADDRESS, ...NO_ADDRESS]);
      return store(header([info, message(MESSAGE.groupInfo, [0, 0]), ...links]));
    }
    const layout = layoutOf(item as ArraySource);
    if (layout.shape.length > MOST_AXES)
      throw new InputError("fields", `have more than HDF5's ${MOST_AXES} axes; use .npy.`);
    const address = reserve(arrayBytes(layout));
    await writeArray(item as ArraySource, write, address);
    return store(dataset(layout.shape, numberType(layout), address, arrayBytes(layout)));
  };
  const address = await object(root);
  // Versions; addresses and lengths of 8 bytes; the usual ranks of B-trees; no flags.
  const settings = [0, 0, 0, 0, 0, 8, 8, 0, ...integer(4, 2), ...integer(16, 2), ...integer(0, 4)];
  const addresses = [...integer(0, 8), ...NO_ADDRESS, ...integer(end, 8), ...NO_ADDRESS];
  const rootEntry = [...integer(0, 8), ...integer(address, 8), ...integer(0, 24)];
  await write(Uint8Array.from([...SIGNATURE, ...settings, ...addresses, ...rootEntry]), 0);
}

function dataset(shape: readonly number[], type: Bytes, address: number, bytes: number): Uint8Array {
  return header([
    message(MESSAGE.dataspace, [1, shape.length, ...integer(0, 6), ...shape.flatMap((count) => integer(count, 8))]),
    message(MESSAGE.datatype, type),
    // Version 2: allocated early, and never filled.
    message(MESSAGE.fillValue, [2, 1, 1, 0]),
    // Version 3, contiguous.
    message(MESSAGE.layout, [3, 1, ...integer(address, 8), ...integer(bytes, 8)]),
  ]);
}

function numberType({ precision, complex }: ArrayLayout): Bytes {
  const [exponent, mantissa] = FLOATS[precision];
  const bits = 1 + exponent + mantissa;
  // Class 1, little-endian, with an implied leading bit; then the places of the sign, the exponent and the mantissa.
  const places = [...integer(0, 2), ...integer(bits, 2), mantissa, exponent, 0, mantissa];
  const real = [0x11, 0x20, bits - 1, 0, ...integer(bits / 8, 4), ...places, ...integer(2 ** (exponent - 1) - 1, 4)];
  if (!complex) return real;
  // Class 6 with two members, each with its name, its offset, no dimensions and its type.
  const member = (name: string, k: number): Bytes => [
    ...integer(name.charCodeAt(0), 8),
    ...integer((k * bits) / 8, 4),
    ...integer(0, 28),
    ...real,
  ];
  return [0x16, 2, 0, 0, ...integer(bits / 4, 4), ...["r", "i"].flatMap(member)];
}

function link(name: string, address: number): Bytes {
  const text = new TextEncoder().encode(name);
  if (/^\.?$|[/\0]/.test(name) || text.length > 255) {
    throw new InputError(name, "cannot name a member of an HDF5 group; use 1 to 255 bytes, without a slash.");
  }
  // Version 1, a hard link, named in UTF-8.
  return message(MESSAGE.link, [1, 0x10, 1, text.length, ...text, ...integer(address, 8)]);
}

function message(type: number, body: Bytes): Bytes {
  const padding = integer(0, -body.length & 7);
  return [...integer(type, 2), ...integer(body.length + padding.length, 2), ...integer(0, 4), ...body, ...padding];
}

function header(messages: readonly Bytes[]): Uint8Array {
  const body = messages.flat();
  // Version 1, with one link to it.
  return Uint8Array.from([1, 0, ...integer(messages.length, 2), ...integer(1, 4), ...integer(body.length, 8), ...body]);
}

/** Little-endian. */
function integer(value: number, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, k) => Math.floor(value / 256 ** k) % 256);
}
