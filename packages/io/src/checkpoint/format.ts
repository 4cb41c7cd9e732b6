/** The layout of a checkpoint: a preamble, the values of the fields, and an index in JSON. docs/running/long-runs.md has it. */
import type { Precision } from "@sem/core";
import type { ByteSource } from "../read/index.js";
import type { WriteAt } from "../write/field-bytes.js";

export const MAGIC = "SEMCHKPT";
export const VERSION = 1;
/** Where the preamble has what. Every version keeps its length, and the places of `version` and `ownCrc`. */
export const PREAMBLE = { version: 8, indexCrc: 12, indexStart: 16, indexLength: 24, ownCrc: 28, length: 32 } as const;

/** The position, the length and the CRC-32 of some bytes of the fields. */
export type Extent = readonly [number, number, number];

/** The end of the file. */
export interface Index {
  readonly fields: readonly { shape: readonly number[]; precision: Precision; complex: boolean }[];
  /** In any order and of any lengths. They cover each byte of the fields once. */
  readonly extents: readonly Extent[];
  readonly content: unknown;
}

/** A place that keeps checkpoints by name. */
export interface CheckpointStore {
  /** The checkpoints to go on from. */
  list(): Promise<
    readonly {
      /** The name that it was written under. */
      readonly name: string;
      /** What messages call it. */
      readonly path: string;
      /** Its bytes. They may be read until it is replaced. */
      readonly source: ByteSource;
    }[]
  >;
  /** Writes a checkpoint. Any other of that name stays whole until this one is. */
  write(name: string, fill: (write: WriteAt) => Promise<void>): Promise<void>;
}

const SPECIAL: readonly unknown[] = ["NaN", "Infinity", "-Infinity", "-0"];

/** JSON that keeps every number: one that JSON lacks becomes `{ "$": "NaN" }` or the like. */
export function encodeIndex(index: Index): Uint8Array {
  const text = JSON.stringify(index, (_, value) => {
    if (Object.is(value, -0)) return { $: "-0" };
    return typeof value === "number" && !Number.isFinite(value) ? { $: `${value}` } : value;
  });
  return new TextEncoder().encode(text);
}

/** What `encodeIndex` was given, or `undefined` if this is not JSON. */
export function decodeIndex(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes), (_, value) =>
      SPECIAL.includes(value?.$) ? Number(value.$) : value,
    );
  } catch {
    return undefined;
  }
}
