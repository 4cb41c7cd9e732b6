import { advance, i32, indexed, repeat, set, times, when } from "../code/control.js";
import type { Code, ModuleWriter } from "../code/encoder.js";
import { type Lanes, VECTOR_BYTES, v128 } from "../code/simd.js";
import { PANEL_VECTORS, type Tiling } from "../planning/tiling.js";

/**
 * Defines `(array, firstLine, tile)`, which copies a tile with this many rows out of an array or back into it. Lines past
 * the end of the array repeat its last one.
 */
export function defineTransfer(
  module: ModuleWriter,
  lanes: Lanes,
  { inner, lines, width, panels }: Tiling,
  rows: number,
  direction: "gather" | "scatter",
): Code {
  const rowBytes = width * lanes.bytes;
  const gathers = direction === "gather";
  return module.define(3, (routine, array, firstLine, tile) => {
    const [line, place] = routine.locals("i32", 2);
    const cursors = routine.locals("i32", width);
    const [vector] = routine.temporaries("vector");
    const startOf = (index: Code): Code =>
      indexed(array, indexed(i32.rem(index, inner), i32.div(index, inner), rows * inner), lanes.bytes);
    const overRows = (count: number, body: Code): Code => [
      times(count, (k) => set(cursors[k], startOf(i32.min(i32.add(line, k), lines - 1)))),
      repeat(routine, rows, () => [
        body,
        times(count, (k) => advance(cursors[k], inner * lanes.bytes)),
        advance(place, rowBytes),
      ]),
    ];
    const wholeVector = (index: number): Code => {
      const inArray = index * VECTOR_BYTES;
      const inTile = Math.floor(index / PANEL_VECTORS) * rows * rowBytes + (inArray % rowBytes);
      if (gathers) return v128.store(place, inTile, v128.load(cursors[0], inArray));
      return v128.store(cursors[0], inArray, v128.load(place, inTile));
    };
    const laneByLane = (index: number): Code => {
      const own = cursors.slice(index * lanes.count, (index + 1) * lanes.count);
      if (!gathers) {
        const stores = own.map((cursor, lane) => lanes.storeLane(cursor, 0, vector, lane));
        return [set(vector, v128.load(place, index * VECTOR_BYTES)), stores];
      }
      const loads = own.map((cursor, k) =>
        set(vector, k ? lanes.loadLane(cursor, vector, k) : lanes.loadSplat(cursor)),
      );
      return [loads, v128.store(place, index * VECTOR_BYTES, vector)];
    };
    /** Copies whole vectors if the lines of this many panels are neighbours in the array. */
    const ifAdjacent = (count: number, otherwise: Code): Code => {
      if (inner < count * width) return otherwise;
      const adjacent = i32.less(i32.rem(line, inner), inner - count * width + 1);
      const copy = overRows(1, times(count * PANEL_VECTORS, wholeVector));
      return when(i32.and(adjacent, i32.less(line, lines)), copy, otherwise);
    };
    const [from, to] = gathers ? [cursors[0], place] : [place, cursors[0]];
    const onePanel =
      width === 1
        ? overRows(1, lanes.storeLane(to, 0, lanes.loadSplat(from), 0))
        : ifAdjacent(1, overRows(width, times(PANEL_VECTORS, laneByLane)));
    const panelByPanel = repeat(routine, panels, () => [onePanel, advance(line, width)]);
    return [set(line, firstLine), set(place, tile), width === 1 ? panelByPanel : ifAdjacent(panels, panelByPanel)];
  });
}
