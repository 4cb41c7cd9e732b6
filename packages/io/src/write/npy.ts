import { type ArraySource, arrayBytes, layoutOf, writeArray } from "./array.js";
import type { WriteAt } from "./field-bytes.js";

/** The magic string and version 1.0. The length of the header's text follows in two bytes. */
const MAGIC: readonly number[] = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59, 1, 0];
const ALIGNMENT = 64;

/** Streams an array to a NumPy .npy file, in C order and in the precision that it has. */
export async function writeNpy(write: WriteAt, source: ArraySource): Promise<void> {
  const layout = layoutOf(source);
  const type = `<${layout.complex ? "c" : "f"}${arrayBytes({ ...layout, shape: [] })}`;
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${layout.shape.join(", ")},), }`;
  const lead = MAGIC.length + 2;
  const start = ALIGNMENT * Math.ceil((lead + text.length + 1) / ALIGNMENT);
  const padded = new TextEncoder().encode(`${text.padEnd(start - lead - 1)}\n`);
  await write(Uint8Array.of(...MAGIC, padded.length & 255, padded.length >> 8, ...padded), 0);
  await writeArray(source, write, start);
}
