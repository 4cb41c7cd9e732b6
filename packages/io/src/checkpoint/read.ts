import { type Field, InputError } from "@sem/core";
import type { ByteSource } from "../read/index.js";
import { BLOCK, blocksOf, fieldBytes } from "../write/field-bytes.js";
import { onEach } from "../write/together.js";
import { crc32 } from "./crc.js";
import { decodeIndex, type Index, MAGIC, PREAMBLE, VERSION } from "./format.js";

/** A longer index would not fit in a string. */
const MOST_INDEX_BYTES = 500e6;

/** A checkpoint whose index is sound. */
export interface Checkpoint {
  /** The plain data that it was written with. */
  readonly content: unknown;
  /** The kind of each field. */
  readonly fields: readonly Pick<Field, "shape" | "precision" | "complex">[];
  /** Checks all values against their checksums, then streams the first fields into `targets`, of either precision. */
  load(targets: readonly Field[]): Promise<void>;
}

/** Opens a checkpoint. One that is damaged or of a newer format gives an `InputError` whose key is `name`. */
export async function readCheckpoint(source: ByteSource, name: string): Promise<Checkpoint> {
  const damaged = (cause: string): InputError =>
    new InputError(name, `is damaged: ${cause}. Put back a copy of it, or remove it to do its work again.`);
  const read = async (start: number, length: number): Promise<Uint8Array<ArrayBuffer>> => {
    const bytes = start + length <= source.size && (await source.slice(start, start + length).arrayBuffer());
    if (!bytes || bytes.byteLength !== length) throw damaged("it is cut short");
    return new Uint8Array(bytes);
  };

  const preamble = await read(0, PREAMBLE.length);
  const view = new DataView(preamble.buffer);
  const word = (at: number): number => view.getUint32(at, true);
  if (String.fromCharCode(...preamble.subarray(0, MAGIC.length)) !== MAGIC) {
    throw damaged("it does not begin as a checkpoint does");
  }
  const version = word(PREAMBLE.version);
  if (crc32(preamble.subarray(0, PREAMBLE.ownCrc)) !== word(PREAMBLE.ownCrc) || version === 0) {
    throw damaged("its first bytes fail their checksum");
  }
  if (version > VERSION) {
    throw new InputError(name, `has format ${version}, and this release reads up to ${VERSION}; use a newer release.`);
  }
  const [end, length] = [Number(view.getBigUint64(PREAMBLE.indexStart, true)), word(PREAMBLE.indexLength)];
  if (end + length < source.size) throw damaged("it goes on past its end");
  if (length > MOST_INDEX_BYTES) throw damaged(`its index is longer than ${MOST_INDEX_BYTES / 1e6} MB`);
  const text = await read(end, length);
  if (crc32(text) !== word(PREAMBLE.indexCrc)) throw damaged("its index fails its checksum");
  const index = decodeIndex(text) as Index;
  if (!describes(index, end)) throw damaged("its index does not describe its fields");

  const { fields, extents, content } = index;
  return {
    content,
    fields,
    async load(targets) {
      const fits = ({ shape, complex }: Field, k: number): boolean =>
        `${shape}` === `${fields[k]?.shape}` && complex === fields[k].complex;
      if (!targets.every(fits)) throw damaged("its fields are not those of this run");
      const team = targets[0]?.backend.team;
      await onEach(team, async () => {
        for (const [start, size, expected] of extents.filter((_, k) => !team || k % team.size === team.rank)) {
          let crc = 0;
          for (let done = 0; done < size; done += 16 * BLOCK) {
            crc = crc32(await read(start + done, Math.min(16 * BLOCK, size - done)), crc);
          }
          if (crc !== expected) throw damaged(`the bytes from ${start} to ${start + size} fail their checksum`);
        }
      });
      let start: number = PREAMBLE.length;
      for (const [k, target] of targets.entries()) {
        const stride = fieldBytes({ ...fields[k], size: 1 });
        const Values = fields[k].precision === "f32" ? Float32Array : Float64Array;
        // Behind enqueued work, every block would wait in memory.
        await target.backend.idle();
        for (const { offset, count } of blocksOf(target)) {
          await target.write(new Values((await read(start + offset * stride, count * stride)).buffer), { offset });
          if (!team) await target.backend.idle();
        }
        start += target.size * stride;
      }
    },
  };
}

/** Whether the fields, and also the extents, fill the file from the preamble up to `end`. */
function describes(index: Index | undefined, end: number): boolean {
  const areCounts = (list: unknown): boolean =>
    Array.isArray(list) && list.every((count) => Number.isSafeInteger(count) && count >= 0);
  if (!Array.isArray(index?.fields) || !Array.isArray(index.extents)) return false;
  let [filled, covered]: number[] = [PREAMBLE.length, PREAMBLE.length];
  for (const field of index.fields as Index["fields"]) {
    if (!areCounts(field?.shape) || !["f32", "f64"].includes(field.precision)) return false;
    if (typeof field.complex !== "boolean") return false;
    filled += fieldBytes({ ...field, size: field.shape.reduce((size, count) => size * count, 1) });
  }
  if (!index.extents.every((extent) => areCounts(extent) && extent.length === 3)) return false;
  for (const [start, length] of index.extents.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])) {
    if (start !== covered) return false;
    covered += length;
  }
  return filled === end && covered === end;
}
