import { advance, i32, indexed, repeat, set, times } from "../code/control.js";
import type { Code, Local, ModuleWriter, Routine } from "../code/encoder.js";
import { type Lanes, VECTOR_BYTES, v128 } from "../code/simd.js";
import { PANEL_VECTORS } from "../planning/tiling.js";

/** A tile seen along one of its axes, as [outer][axis][inner][width]. An entry is the `width` numbers at the end. */
export class View {
  readonly module: ModuleWriter;
  readonly lanes: Lanes;
  readonly outer: number;
  readonly inner: number;
  /** Whether an entry is one number. If so, `inner` is 1. */
  readonly narrow: boolean;
  /** The vectors that hold an entry. */
  readonly vectors: number;
  readonly entryBytes: number;
  /** The bytes from one point of the axis to the next. */
  readonly stride: number;

  constructor(module: ModuleWriter, lanes: Lanes, outer: number, inner: number, width: number) {
    this.module = module;
    this.lanes = lanes;
    this.outer = outer;
    this.inner = inner;
    this.narrow = width === 1;
    this.vectors = this.narrow ? 1 : PANEL_VECTORS;
    this.entryBytes = width * lanes.bytes;
    this.stride = inner * this.entryBytes;
  }

  /** One vector of the entry at this point of a line. */
  load(line: Code, point: number, vector: number): Code {
    return (this.narrow ? this.lanes.loadSplat : v128.load)(line, point * this.stride + vector * VECTOR_BYTES);
  }

  store(line: Code, point: number, vector: number, value: Code): Code {
    const offset = point * this.stride + vector * VECTOR_BYTES;
    return this.narrow ? this.lanes.storeLane(line, offset, value, 0) : v128.store(line, offset, value);
  }

  /** Runs `body` with the start of each line in several tiles, whose axes have these lengths. */
  overLines(routine: Routine, tiles: readonly (readonly [Code, number])[], body: (...lines: Local[]) => Code): Code {
    const lines = routine.locals("i32", tiles.length);
    return repeat(routine, this.outer, (index) => [
      tiles.map(([tile, length], k) => set(lines[k], indexed(tile, index, length * this.stride))),
      repeat(routine, this.inner, () => [body(...lines), lines.map((line) => advance(line, this.entryBytes))]),
    ]);
  }
}

/** Defines `(tile)`, which replaces each point and its mirror image by their sum and their difference. */
export function defineButterfly(view: View, length: number, fixed: number): Code {
  return view.module.define(1, (routine, tile) => {
    const [low, high] = routine.locals("i32", 2);
    const [a, b] = routine.locals("v128", 2);
    return view.overLines(routine, [[tile, length]], (line) => [
      set(low, i32.add(line, fixed * view.stride)),
      set(high, i32.add(line, (length - 1) * view.stride)),
      repeat(routine, Math.floor((length - fixed) / 2), () => [
        times(view.vectors, (vector) => [
          set(a, view.load(low, 0, vector)),
          set(b, view.load(high, 0, vector)),
          view.store(low, 0, vector, view.lanes.add(a, b)),
          view.store(high, 0, vector, view.lanes.sub(a, b)),
        ]),
        advance(low, view.stride),
        advance(high, -view.stride),
      ]),
    ]);
  });
}

/** Defines `(a, b, sum)`, which adds two tiles. */
export function defineSum(view: View, length: number): Code {
  const vectors = Math.ceil((view.outer * length * view.stride) / VECTOR_BYTES);
  return view.module.define(3, (routine, a, b, sum) =>
    repeat(routine, vectors, () => [
      v128.store(sum, 0, view.lanes.add(v128.load(a), v128.load(b))),
      [a, b, sum].map((tile) => advance(tile, VECTOR_BYTES)),
    ]),
  );
}
