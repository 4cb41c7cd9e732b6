import type { Values } from "@sem/core";
import { type MirrorSplit, newValues } from "@sem/core/driver";
import { advance, repeat, set, times } from "../code/control.js";
import type { Code } from "../code/encoder.js";
import { VECTOR_BYTES, v128 } from "../code/simd.js";
import type { Block } from "./dense.js";
import type { View } from "./view.js";

/** Up to this length, the loops of a dense product cost as much as its arithmetic. */
export const SHORT_AXIS: number = 16;

/** Lays out the blocks row by row, each entry as a whole vector. */
export function packShort({ lanes }: View, blocks: readonly Block[]): Values {
  const entries = blocks.flatMap(({ rows, columns, at }) =>
    times(rows * columns, (k) => at(Math.floor(k / columns), k % columns)),
  );
  return newValues(lanes.precision, entries.length * lanes.count).map((_, k) => entries[Math.floor(k / lanes.count)]);
}

/** Defines `(packed, tile)`, which folds, multiplies and unfolds in place, with a whole line in variables. */
export function defineShort(view: View, length: number, blocks: readonly Block[], split?: MirrorSplit): Code {
  const { lanes } = view;
  return view.module.define(2, (routine, packed, tile) => {
    const [inputs, outputs] = times(2, () => routine.locals("v128", length));
    const [spare] = routine.temporaries("spare");
    const fixed = split?.fixed ?? 0;
    const butterfly = (points: typeof inputs): Code =>
      times(Math.floor((length - fixed) / 2), (pair) => {
        const [a, b] = [points[fixed + pair], points[length - 1 - pair]];
        return [set(spare, lanes.sub(a, b)), set(a, lanes.add(a, b)), set(b, spare)];
      });
    const cursor = routine.local("i32");
    // Storing each sum at once keeps an engine from fetching the whole matrix before it starts to multiply.
    const products = blocks.map(({ corner, rows, columns }, index) =>
      times(rows, (row) => {
        const first = (index > 0 ? blocks[0].rows ** 2 : 0) + row * columns;
        const sum = outputs[corner + row];
        const terms = times(columns, (column) => {
          const operands = [v128.load(packed, (first + column) * VECTOR_BYTES), inputs[corner + column]] as const;
          return set(sum, column === 0 ? lanes.mul(...operands) : lanes.mulAdd(...operands, sum));
        });
        return [terms, view.store(cursor, corner + row, 0, sum)];
      }),
    );
    return view.overLines(routine, [[tile, length]], (line) => [
      set(cursor, line),
      repeat(routine, view.vectors, () => [
        inputs.map((input, point) => set(input, view.load(cursor, point, 0))),
        split?.foldsInput ? butterfly(inputs) : [],
        products,
        split?.unfoldsOutput
          ? [butterfly(outputs), outputs.map((sum, point) => view.store(cursor, point, 0, sum))]
          : [],
        advance(cursor, VECTOR_BYTES),
      ]),
    ]);
  });
}
