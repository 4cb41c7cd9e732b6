import { InputError } from "@sem/core";

/** The content of a file, read a part at a time. A browser's `File` is one. */
export interface ByteSource {
  /** Its length in bytes. */
  readonly size: number;
  /** The bytes from `start` up to `end`. */
  slice(
    start: number,
    end: number,
  ): {
    /** Reads them. */
    arrayBuffer(): Promise<ArrayBuffer>;
  };
}

/** `count` bytes from `offset`, or those up to the end of the file. */
export async function bytesOf(source: ByteSource, name: string, offset: number, count: number): Promise<Uint8Array> {
  const end = Math.min(offset + count, source.size);
  const bytes = new Uint8Array(await source.slice(offset, end).arrayBuffer());
  if (bytes.length < end - offset) throw new InputError(name, "became shorter while it was read; try again.");
  return bytes;
}

/** A piece of a file, fit to stand in a message. */
export function quote(text: string): string {
  return `"${text.slice(0, 40).replace(/\p{C}/gu, " ")}${text.length > 40 ? "…" : ""}"`;
}
