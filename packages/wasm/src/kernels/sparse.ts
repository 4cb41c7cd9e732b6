import type { SparseMatrix } from "@sem/core";
import { advance, i32, indexed, repeat, set, times, whileDo } from "../code/control.js";
import type { Code, Local } from "../code/encoder.js";
import { v128 } from "../code/simd.js";
import type { Sides } from "./dense.js";
import { View } from "./view.js";

/** Lines that share the fetching of each entry, and keep the adders busy. */
const LINES_TOGETHER = [4, 2, 1];

/** Lays out each row as the number of its entries, and then the column and the value of each. */
export function packSparse({ lanes }: View, matrix: SparseMatrix, values: Float64Array): Int32Array {
  const { rows, rowStart, columnIndex } = matrix;
  const packed = new Int32Array(rows + values.length * (1 + lanes.bytes / 4));
  const bytes = new DataView(packed.buffer);
  for (let row = 0, word = 0; row < rows; row++) {
    packed[word++] = rowStart[row + 1] - rowStart[row];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++, word += lanes.bytes / 4) {
      packed[word++] = columnIndex[k];
      bytes[lanes.precision === "f64" ? "setFloat64" : "setFloat32"](4 * word, values[k], true);
    }
  }
  return packed;
}

/** Defines `(packed, from, to, addend)`, which sets the tile `to`. That may be `addend`. */
export function defineSparse(view: View, { rows, columns, adds }: Sides): Code {
  const { module, lanes, stride } = view;
  const together = LINES_TOGETHER.find((count) => view.outer % count === 0) as number;
  const groups = new View(module, lanes, view.outer / together, view.inner, view.entryBytes / lanes.bytes);
  const entryBytes = 4 + lanes.bytes;
  return module.define(4, (routine, packed, from, to, addend) => {
    const [entry, end, x, offset] = routine.locals("i32", 4);
    const factor = routine.local("v128");
    const sums = times(together, () => routine.locals("v128", view.vectors));
    const each = (write: (sum: Local, line: number, vector: number) => Code): Code =>
      sums.map((own, line) => own.map((sum, vector) => write(sum, line, vector)));
    const tiles = [from, to, addend].map((tile) => [tile, together * (tile === from ? columns : rows)] as const);
    return groups.overLines(routine, tiles, (input, output, start) => [
      set(entry, packed),
      repeat(routine, rows, (row) => [
        set(offset, i32.mul(row, stride)),
        each((sum, line, v) => set(sum, adds ? view.load(i32.add(start, offset), line * rows, v) : v128.zero)),
        set(end, indexed(i32.add(entry, 4), i32.load(entry), entryBytes)),
        advance(entry, 4),
        whileDo(i32.differ(entry, end), [
          set(x, indexed(input, i32.load(entry), stride)),
          set(factor, lanes.loadSplat(entry, 4)),
          each((sum, line, v) => set(sum, lanes.mulAdd(factor, view.load(x, line * columns, v), sum))),
          advance(entry, entryBytes),
        ]),
        each((sum, line, v) => view.store(i32.add(output, offset), line * rows, v, sum)),
      ]),
    ]);
  });
}
