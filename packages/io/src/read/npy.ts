import { InputError, requireInteger } from "@sem/core";
import { type ByteSource, bytesOf, quote } from "./bytes.js";

/** An array of numbers that is read a block at a time. */
export interface NumberArray {
  /** Its length along each axis. */
  readonly shape: readonly number[];
  /** Whether its first index runs fastest, rather than its last. */
  readonly fortranOrder: boolean;
  /** Whether its entries are complex. */
  readonly complex: boolean;
  /** `count` entries from `offset`, in the order in which they are stored. A complex one is two numbers. */
  read(offset: number, count: number): Promise<Float64Array>;
}

type Getter = (view: DataView, at: number, little: boolean) => number;

const MAGIC: readonly number[] = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59];
/** NumPy's own limits are 10 000 bytes and 64 axes. */
const MOST = { header: 2 ** 16, axes: 64 } as const;
const SAVE = "save it again with numpy.save";

/** By NumPy's kind and size. */
const GETTERS: ReadonlyMap<string, Getter> = new Map(
  Object.entries<Getter>({
    b1: (view, at) => Number(view.getUint8(at) !== 0),
    i1: (view, at) => view.getInt8(at),
    u1: (view, at) => view.getUint8(at),
    i2: (view, at, little) => view.getInt16(at, little),
    u2: (view, at, little) => view.getUint16(at, little),
    i4: (view, at, little) => view.getInt32(at, little),
    u4: (view, at, little) => view.getUint32(at, little),
    i8: (view, at, little) => Number(view.getBigInt64(at, little)),
    u8: (view, at, little) => Number(view.getBigUint64(at, little)),
    f2: (view, at, little) => halfOf(view.getUint16(at, little)),
    f4: (view, at, little) => view.getFloat32(at, little),
    f8: (view, at, little) => view.getFloat64(at, little),
  }),
);

/** Whether a file starts as a .npy file does. */
export async function isNpy(source: ByteSource): Promise<boolean> {
  const start = new Uint8Array(await source.slice(0, Math.min(MAGIC.length, source.size)).arrayBuffer());
  return MAGIC.every((byte, k) => start[k] === byte);
}

/**
 * Opens a .npy file of version 1 to 3, of integers, reals or complex numbers in either byte order. Only the header is
 * read at once. `name` is the key of its errors.
 */
export async function readNpy(source: ByteSource, name: string): Promise<NumberArray> {
  const { header, start } = await headerOf(source, name);
  const entry = (key: string, pattern: string): string => {
    const found = new RegExp(`['"]${key}['"]\\s*:\\s*(${pattern})`).exec(header)?.[1];
    if (found === undefined) throw new InputError(name, `has no valid ${key} in its header; ${SAVE}.`);
    return found;
  };
  const { get, bytes, parts, little } = typeOf(entry("descr", `\\[|'[^']*'|"[^"]*"`), name);
  const fortranOrder = entry("fortran_order", "True|False") === "True";
  const lengths = entry("shape", String.raw`\([\d\s,L]*\)`).match(/\d+/g) ?? [];
  if (lengths.length > MOST.axes) throw new InputError(name, `has more than ${MOST.axes} axes; ${SAVE}.`);
  const shape = lengths.map(Number);
  if (shape.includes(0)) throw new InputError(name, "holds an empty array; save one with values.");
  const size = shape.reduce((count, length) => count * length, 1);
  const [needed, held] = [size * parts * bytes, source.size - start];
  if (needed !== held) {
    const cause = needed > held ? "is cut short" : "holds more than one array, or is damaged";
    throw new InputError(name, `${cause}: its header asks for ${needed} bytes of data, and it has ${held}; ${SAVE}.`);
  }
  return {
    shape,
    fortranOrder,
    complex: parts === 2,
    async read(offset, count) {
      requireInteger("offset", offset, 0, size);
      requireInteger("count", count, 0, size - offset);
      const block = await bytesOf(source, name, start + offset * parts * bytes, count * parts * bytes);
      const view = new DataView(block.buffer);
      const values = new Float64Array(count * parts);
      for (let k = 0; k < values.length; k++) values[k] = get(view, k * bytes, little);
      return values;
    },
  };
}

async function headerOf(source: ByteSource, name: string): Promise<{ header: string; start: number }> {
  if (!(await isNpy(source))) throw new InputError(name, `is not a .npy file; ${SAVE}.`);
  const lead = await bytesOf(source, name, 0, 12);
  const cut = new InputError(name, `is cut short within its header; ${SAVE}.`);
  if (lead.length < 12) throw cut;
  const version = lead[6];
  if (version < 1 || version > 3) throw new InputError(name, `is in version ${version} of .npy; use version 1 to 3.`);
  const view = new DataView(lead.buffer);
  const [first, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (length > MOST.header) throw new InputError(name, `has a header of over ${MOST.header} bytes; ${SAVE}.`);
  if (first + length > source.size) throw cut;
  return { header: new TextDecoder().decode(await bytesOf(source, name, first, length)), start: first + length };
}

/** `bytes` are those of one real part. */
function typeOf(descr: string, name: string): { get: Getter; bytes: number; parts: number; little: boolean } {
  const mend = "save a plain array of numbers, such as array.astype(float)";
  if (descr === "[") throw new InputError(name, `holds records with named fields; ${mend}.`);
  const [, order, kind, size] = /^.([<>|=]?)([a-zA-Z])(\d*).$/.exec(descr) ?? [];
  if (kind === "O") throw new InputError(name, `holds pickled Python objects, which are never loaded; ${mend}.`);
  const parts = kind === "c" ? 2 : 1;
  const bytes = Number(size) / parts;
  const get = GETTERS.get(`${kind === "c" ? "f" : kind}${bytes}`);
  if (!get) throw new InputError(name, `holds values of the type ${quote(descr.slice(1, -1))}; ${mend}.`);
  return { get, bytes, parts, little: order !== ">" };
}

/** IEEE binary16: a sign, 5 bits of exponent and 10 of fraction. */
function halfOf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
}
