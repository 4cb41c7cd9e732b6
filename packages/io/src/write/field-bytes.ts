import { type Field, PRECISIONS } from "@sem/core";

/** Nodes per block: at most 16 MiB. */
export const BLOCK = 2 ** 20;

/** Stores all of the bytes at a position in a file. */
export type WriteAt = (bytes: Uint8Array, position: number) => void | Promise<void>;

/** The size of a field's values, in bytes. */
export function fieldBytes({ size, precision, complex }: Pick<Field, "size" | "precision" | "complex">): number {
  return size * PRECISIONS[precision].bytes * (complex ? 2 : 1);
}

/**
 * Streams a field in blocks to a file in which its values start at `start`: in C order, little-endian, and with the real
 * part of a complex value first. Gives the position after them.
 */
export async function writeFieldBytes(field: Field, write: WriteAt, start: number): Promise<number> {
  const stride = fieldBytes(field) / field.size;
  for (let offset = 0; offset < field.size; offset += BLOCK) {
    const values = await field.read({ offset, count: Math.min(BLOCK, field.size - offset) });
    await write(bytesOf(values), start + offset * stride);
  }
  return start + fieldBytes(field);
}

/** The memory of an array. Every supported machine is little-endian. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
