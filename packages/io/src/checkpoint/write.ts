import type { Field } from "@sem/core";
import { type WriteAt, writeFieldBytes } from "../write/field-bytes.js";
import { crc32 } from "./crc.js";
import { type Extent, encodeIndex, MAGIC, PREAMBLE, VERSION } from "./format.js";

/**
 * Streams a checkpoint: some fields, and `content`, which is plain data whose numbers need not be finite. If their
 * backend has a team, each process writes its shares, and the first the rest.
 */
export async function writeCheckpoint(write: WriteAt, fields: readonly Field[], content: unknown): Promise<void> {
  const own: Extent[] = [];
  const summed: WriteAt = (bytes, position) => {
    own.push([position, bytes.length, crc32(bytes)]);
    return write(bytes, position);
  };
  let end: number = PREAMBLE.length;
  for (const field of fields) end = await writeFieldBytes(field, summed, end);
  const team = fields[0]?.backend.team;
  const extents = team ? (await team.gather(own)).flat() : own;
  if (team?.rank) return;
  const layouts = fields.map(({ shape, precision, complex }) => ({ shape, precision, complex }));
  const index = encodeIndex({ fields: layouts, extents, content });
  await write(index, end);

  const preamble = new Uint8Array(PREAMBLE.length);
  const view = new DataView(preamble.buffer);
  preamble.set(new TextEncoder().encode(MAGIC));
  view.setUint32(PREAMBLE.version, VERSION, true);
  view.setUint32(PREAMBLE.indexCrc, crc32(index), true);
  view.setBigUint64(PREAMBLE.indexStart, BigInt(end), true);
  view.setUint32(PREAMBLE.indexLength, index.length, true);
  view.setUint32(PREAMBLE.ownCrc, crc32(preamble.subarray(0, PREAMBLE.ownCrc)), true);
  await write(preamble, 0);
}
