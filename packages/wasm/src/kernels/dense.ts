import type { Values } from "@sem/core";
import { newValues } from "@sem/core/driver";
import { advance, repeat, set, times, unrolled } from "../code/control.js";
import type { Code, Local, Routine } from "../code/encoder.js";
import { VECTOR_BYTES, v128 } from "../code/simd.js";
import type { View } from "./view.js";

/** A dense block on the diagonal of a matrix. */
export interface Block {
  /** Its first row and column. */
  readonly corner: number;
  readonly rows: number;
  readonly columns: number;
  at(row: number, column: number): number;
}

/** The lengths of the axis before and after a product, and whether the product is added to a third tile. */
export interface Sides {
  readonly rows: number;
  readonly columns: number;
  readonly adds: boolean;
}

/** Eight sums and their six operands fill the registers that engines have on x64. */
const WIDE_ROWS = 4;
/** With one line, the vectors run down the columns of the matrix. */
const NARROW_VECTORS = 8;

/** The columns in one round of a loop over a spread block. */
const UNROLLED_COLUMNS = 8;
const LARGEST_SPREAD_BYTES = 2 ** 21;

/**
 * How often each entry is stored. A block that stays in the cache, and meets several panels there, is spread over whole
 * vectors: V8 gives plain loads a constant offset for free, but needs a register for each offset of a splat.
 */
function copiesOf({ narrow, outer, inner, lanes }: View, { rows, columns }: Block): number {
  return !narrow && outer * inner >= 4 && rows * columns * VECTOR_BYTES <= LARGEST_SPREAD_BYTES ? lanes.count : 1;
}

function bandRows({ narrow, lanes }: View): number {
  return narrow ? NARROW_VECTORS * lanes.count : WIDE_ROWS;
}

/** Lays out a block in the order in which it is read: in bands of rows, each column by column. */
export function packDense(view: View, block: Block): Values {
  const { rows, columns, at } = block;
  const [band, copies] = [bandRows(view), copiesOf(view, block)];
  const packed = newValues(view.lanes.precision, Math.ceil(rows / band) * band * columns * copies);
  for (let row = 0; row < rows; row++) {
    const first = (row - (row % band)) * columns + (row % band);
    for (let column = 0; column < columns; column++) {
      const value = at(row, column);
      for (let copy = 0; copy < copies; copy++) packed[(first + column * band) * copies + copy] = value;
    }
  }
  return packed;
}

/** Defines `(packed, from, to, addend)`, which sets the block's rows of the tile `to`. That may be `addend`. */
export function defineDense(view: View, block: Block, sides: Sides): Code {
  const band = bandRows(view);
  const entryBytes = copiesOf(view, block) * view.lanes.bytes;
  return view.module.define(4, (routine, packed, ...tiles) => {
    const [from, to, addend] = tiles;
    const lengths = [[from, sides.columns] as const, [to, sides.rows] as const, [addend, sides.rows] as const];
    const overLines = (rows: number): Code =>
      view.overLines(routine, lengths.slice(0, sides.adds ? 3 : 2), (...lines) =>
        (view.narrow ? narrowBand : wideBand)(
          routine,
          view,
          { rows, columns: block.columns, packed, entryBytes },
          lines,
        ),
      );
    return [
      tiles.map((tile) => advance(tile, block.corner * view.stride)),
      repeat(routine, Math.floor(block.rows / band), () => [
        overLines(band),
        advance(packed, band * block.columns * entryBytes),
        [to, addend].map((tile) => advance(tile, band * view.stride)),
      ]),
      block.rows % band > 0 ? overLines(block.rows % band) : [],
    ];
  });
}

interface Band {
  readonly rows: number;
  readonly columns: number;
  readonly packed: Local;
  readonly entryBytes: number;
}

/** The body for one column gets the places of the band and of the input, and how many columns it is past them. */
type ColumnBody = (a: Local, x: Local, ahead: number) => Code;

function overColumns(routine: Routine, view: View, band: Band, from: Local, body: ColumnBody): Code {
  const [a, x] = routine.locals("i32", 2);
  const round = band.entryBytes === VECTOR_BYTES ? UNROLLED_COLUMNS : 1;
  const steps = times(round, (ahead) => body(a, x, ahead));
  const onward = [advance(a, round * bandRows(view) * band.entryBytes), advance(x, round * view.stride)];
  return [set(a, band.packed), set(x, from), unrolled(routine, band.columns, steps, onward)];
}

function wideBand(routine: Routine, view: View, band: Band, [from, to, addend]: readonly Local[]): Code {
  const { lanes, vectors } = view;
  const sums = times(band.rows, () => routine.locals("v128", vectors));
  const [factor, ...inputs] = routine.locals("v128", 1 + vectors);
  const loadEntry = band.entryBytes === VECTOR_BYTES ? v128.load : lanes.loadSplat;
  return [
    sums.map((row, r) => row.map((sum, v) => set(sum, addend ? view.load(addend, r, v) : v128.zero))),
    overColumns(routine, view, band, from, (a, x, ahead) => [
      inputs.map((input, v) => set(input, view.load(x, ahead, v))),
      sums.map((row, r) => [
        set(factor, loadEntry(a, (ahead * WIDE_ROWS + r) * band.entryBytes)),
        row.map((sum, v) => set(sum, lanes.mulAdd(factor, inputs[v], sum))),
      ]),
    ]),
    sums.map((row, r) => row.map((sum, v) => view.store(to, r, v, sum))),
  ];
}

function narrowBand(routine: Routine, view: View, band: Band, [from, to, addend]: readonly Local[]): Code {
  const { lanes } = view;
  const sums = routine.locals("v128", Math.ceil(band.rows / lanes.count));
  const input = routine.local("v128");
  return [
    sums.map((sum, v) => set(sum, addend ? v128.load(addend, v * VECTOR_BYTES) : v128.zero)),
    overColumns(routine, view, band, from, (a, x) => [
      set(input, lanes.loadSplat(x)),
      sums.map((sum, v) => set(sum, lanes.mulAdd(v128.load(a, v * VECTOR_BYTES), input, sum))),
    ]),
    times(band.rows, (r) => lanes.storeLane(to, r * lanes.bytes, sums[Math.floor(r / lanes.count)], r % lanes.count)),
  ];
}
