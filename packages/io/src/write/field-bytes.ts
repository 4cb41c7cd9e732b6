import { type Field, PRECISIONS, type Share } from "@sem/core";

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
 * part of a complex value first. In a team, each process writes its share. Gives the position after the values.
 */
export async function writeFieldBytes(field: Field, write: WriteAt, start: number): Promise<number> {
  const stride = fieldBytes(field) / field.size;
  for (const block of blocksOf(field))
    await write(bytesOf(await field.readShare(block)), start + block.offset * stride);
  return start + fieldBytes(field);
}

/** This process's share of a field, in blocks. */
export function* blocksOf({ share }: Field): Generator<Share> {
  const end = share.offset + share.count;
  for (let { offset } = share; offset < end; offset += BLOCK) yield { offset, count: Math.min(BLOCK, end - offset) };
}

/** The memory of an array. Every supported machine is little-endian. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
