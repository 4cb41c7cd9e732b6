import { InputError, requireInteger } from "@sem/core";
import type { Limits } from "../device/limits.js";
import { roundUp } from "../wgsl/shader.js";

/** The sizes by which a dense product is cut up. They change its speed alone. */
export interface Tiles {
  /** The rows of the matrix that one workgroup takes. */
  readonly rows: number;
  /** The lines of the field that one workgroup takes. */
  readonly lines: number;
  /** The columns of the matrix that are in the workgroup's memory at one time. */
  readonly depth: number;
  /** The rows that one thread keeps in registers: 4 or 8. */
  readonly threadRows: number;
  /** The lines that one thread keeps in registers: 4 or 8. */
  readonly threadLines: number;
}

/** Small enough for any device, and quick to compile on a software adapter. */
export const DEFAULT_TILES: Tiles = { rows: 32, lines: 32, depth: 8, threadRows: 4, threadLines: 4 };

/** The largest size, and the most threads: WebGPU's default for the width of a workgroup. */
const LARGEST = 256;

export function threadsOf({ rows, lines, threadRows, threadLines }: Tiles): number {
  return (rows / threadRows) * (lines / threadLines);
}

/** The defaults with `chosen` laid over them, once they are known to work within `limits`. */
export function checkedTiles(chosen: Partial<Tiles>, limits: Limits): Tiles {
  const tiles = { ...DEFAULT_TILES, ...chosen };
  for (const [name, value] of Object.entries(tiles)) {
    const key = `tiles.${name}`;
    if (!Object.hasOwn(DEFAULT_TILES, name)) {
      throw new InputError(key, `is unknown; use ${Object.keys(DEFAULT_TILES).join(", ")}.`);
    }
    requireInteger(key, value, 1, LARGEST);
    if (name.startsWith("thread") && value !== 4 && value !== 8) throw new InputError(key, `is ${value}; use 4 or 8.`);
    if ((name === "rows" || name === "lines") && value % 8 !== 0) {
      throw new InputError(key, `is ${value}; use a multiple of 8.`);
    }
  }
  const most = Math.min(limits.maxComputeInvocationsPerWorkgroup, LARGEST);
  if (threadsOf(tiles) > most) {
    throw new InputError(
      "tiles",
      `take ${threadsOf(tiles)} threads, but ${most} is the limit; use fewer rows or lines.`,
    );
  }
  return tiles;
}

/** What one product asks of the tiles. */
export interface Demand {
  readonly rows: number;
  readonly lines: number;
  readonly planes: number;
  /** How many tiles of the matrix, and of the field, are in the workgroup's memory together. */
  readonly matrixTiles: number;
  readonly fieldTiles: number;
}

/** Shrinks the tiles to waste little on padding, and to fit the registers and the workgroup's memory. */
export function fitTiles(tiles: Tiles, demand: Demand, limits: Limits): Tiles {
  const [threadRows, threadLines] = demand.planes === 1 ? [tiles.threadRows, tiles.threadLines] : [4, 4];
  const [mostRows, mostLines] = [
    (threadRows / tiles.threadRows) * tiles.rows,
    (threadLines / tiles.threadLines) * tiles.lines,
  ];
  // The sizes go in coarse steps, since each is another shader to compile.
  const rows = Math.min(Math.max(roundUp(demand.rows / Math.ceil(demand.rows / mostRows), 8), 16), mostRows);
  const lines = demand.lines <= threadLines ? threadLines : mostLines;
  const room = limits.maxComputeWorkgroupStorageSize / 4 - lines;
  const deepest = Math.floor(room / (demand.matrixTiles * rows + demand.fieldTiles * lines));
  return { rows, lines, depth: Math.min(tiles.depth, deepest), threadRows, threadLines };
}
