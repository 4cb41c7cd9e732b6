/** The one way in which values cross between ranks: a tile of a spread array moves to or from a local buffer. */
import { PRECISIONS, type Precision, type Share, type Values } from "@sem/core";
import { type Driver, newValues } from "@sem/core/driver";
import { type Job, type Message, MOST_BYTES } from "./job.js";
import type { Split } from "./split.js";

/** The job, and this rank's backend. */
export interface Site {
  readonly job: Job;
  readonly local: Driver;
}

/** Some rows and one run of columns of an array that is seen as a matrix. In its buffer the rows follow each other. */
export interface Tile {
  /** Ascending. */
  readonly rows: readonly Share[];
  readonly columns: Share;
  /** The distance between two rows in its buffer. */
  readonly stride: number;
}

/** Rows of entries in a buffer, to or from one rank. */
interface Piece {
  readonly peer: number;
  readonly offset: number;
  readonly stride: number;
  readonly rows: number;
  readonly run: number;
}

/** What this rank's share has of all tiles, and what its own tile has of all shares. */
export interface Route {
  readonly ofShare: readonly Piece[];
  readonly ofTile: readonly Piece[];
}

/** A piece spans no more entries than one message or one view may. */
const MOST_ENTRIES = MOST_BYTES / 8;

/** The route between an array with rows of `width` entries and one tile for each rank. */
export function route(
  job: Pick<Job, "rank" | "size">,
  split: Split,
  width: number,
  tileOf: (rank: number) => Tile,
): Route {
  const [ofShare, ofTile]: Piece[][] = [[], []];
  const [share, tile] = [split.shareOf(job.rank), tileOf(job.rank)];
  for (let step = 0; step < job.size; step++) {
    // Each rank starts with another peer, so that none is called on by all at once.
    const peer = (job.rank + step) % job.size;
    overlap(tileOf(peer), share, width, (inShare, _, rows, run) =>
      ofShare.push({ peer, offset: inShare, stride: rows > 1 ? width : run, rows, run }),
    );
    overlap(tile, split.shareOf(peer), width, (_, inTile, rows, run) =>
      ofTile.push({ peer, offset: inTile, stride: rows > 1 ? tile.stride : run, rows, run }),
    );
  }
  return { ofShare, ofTile };
}

/** Visits the rectangles that a tile and a share have in common, with the place of each in both buffers. */
function overlap(
  { rows: runs, columns, stride }: Tile,
  share: Share,
  width: number,
  visit: (inShare: number, inTile: number, rows: number, run: number) => void,
): void {
  const [start, end] = [share.offset, share.offset + share.count];
  const [head, tail] = [Math.ceil(start / width), Math.floor(end / width)];
  // A share is the end of one row, whole rows, and the start of another.
  const bands = [
    [Math.floor(start / width), head, start % width, tail < head ? end % width : width],
    [head, tail, 0, width],
    [Math.max(head, tail), Math.ceil(end / width), 0, end % width],
  ];
  let before = 0;
  for (const { offset, count } of runs) {
    for (const [top, bottom, left, right] of bands) {
      const [row, column] = [Math.max(top, offset), Math.max(left, columns.offset)];
      let rows = Math.min(bottom, offset + count) - row;
      let run = Math.min(right, columns.offset + columns.count) - column;
      if (rows <= 0 || run <= 0) continue;
      if (run === width && run === stride) [rows, run] = [1, rows * run];
      const [inShare, inTile] = [
        row * width + column - start,
        (before + row - offset) * stride + column - columns.offset,
      ];
      const most = Math.max(Math.floor(MOST_ENTRIES / Math.max(width, stride)), 1);
      for (let i = 0; i < rows; i += most) {
        for (let j = 0; j < run; j += MOST_ENTRIES) {
          visit(
            inShare + i * width + j,
            inTile + i * stride + j,
            Math.min(most, rows - i),
            Math.min(MOST_ENTRIES, run - j),
          );
        }
      }
    }
    before += count;
  }
}

/** Fills the buffer of a tile from the shares. All ranks call it together. */
export function fetch(
  site: Site,
  precision: Precision,
  { ofShare, ofTile }: Route,
  share: unknown,
  tile: unknown,
): Promise<void> {
  return move(site, precision, [share, ofShare], [tile, ofTile]);
}

/** The way back. */
export function store(
  site: Site,
  precision: Precision,
  { ofShare, ofTile }: Route,
  share: unknown,
  tile: unknown,
): Promise<void> {
  return move(site, precision, [tile, ofTile], [share, ofShare]);
}

type End = readonly [buffer: unknown, pieces: readonly Piece[]];

/** MPI works on the buffers themselves if the local backend has views, and on copies if not. */
async function move({ job, local }: Site, precision: Precision, [from, sent]: End, [to, received]: End): Promise<void> {
  const size = PRECISIONS[precision].bytes;
  const message = (
    { peer, rows, run }: Piece,
    { buffer, byteOffset, byteLength }: Values,
    stride: number,
  ): Message => ({
    ...{ peer, rows, stride: stride * size, run: run * size },
    bytes: new Uint8Array(buffer, byteOffset, byteLength),
  });
  const inPlace = (buffer: unknown, piece: Piece): Message | undefined => {
    const values = local.view?.(buffer, piece.offset, (piece.rows - 1) * piece.stride + piece.run);
    return values && message(piece, values, piece.stride);
  };
  await local.idle();
  const sends = await Promise.all(
    sent.map(
      async (piece) => inPlace(from, piece) ?? message(piece, await packed(local, precision, from, piece), piece.run),
    ),
  );
  const copies: (readonly [Piece, Values])[] = [];
  const receives = received.map((piece) => {
    const direct = inPlace(to, piece);
    if (direct) return direct;
    const values = newValues(precision, piece.rows * piece.run);
    copies.push([piece, values]);
    return message(piece, values, piece.run);
  });
  job.exchange(receives, sends);
  for (const [{ offset, stride, rows, run }, values] of copies) {
    for (let row = 0; row < rows; row++)
      local.write(to, offset + row * stride, values.subarray(row * run, (row + 1) * run));
  }
}

async function packed(
  local: Driver,
  precision: Precision,
  buffer: unknown,
  { offset, stride, rows, run }: Piece,
): Promise<Values> {
  const values = newValues(precision, rows * run);
  const read = async (_: unknown, row: number): Promise<void> =>
    values.set(await local.read(buffer, offset + row * stride, run), row * run);
  await Promise.all(Array.from({ length: rows }, read));
  return values;
}

/** Runs `body` with a way to allocate local buffers, which are released when it ends. One of no entries is `undefined`. */
export async function withBuffers(
  { local }: Site,
  precision: Precision,
  body: (allocate: (length: number) => unknown) => Promise<void>,
): Promise<void> {
  const buffers: unknown[] = [];
  try {
    await body((length) =>
      length > 0 ? buffers[buffers.push(local.allocate({ shape: [length], precision })) - 1] : undefined,
    );
  } finally {
    for (const buffer of buffers) local.release(buffer);
  }
}
