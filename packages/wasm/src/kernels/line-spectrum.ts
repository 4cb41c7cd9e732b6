import { sizeOf } from "@sem/core/driver";
import { i32, indexed, set } from "../code/control.js";
import type { Code, Local, Routine } from "../code/encoder.js";
import { DOUBLES, f64x2, v128 } from "../code/simd.js";
import type { Plan } from "../planning/plan.js";
import type { Tiling } from "../planning/tiling.js";

/** Gives the code that sets `result` to the part of λ that belongs to a line, in lane 0, and to the next, in lane 1. */
export function lineSpectrum(
  plan: Plan,
  routine: Routine,
  { first, end, lines }: Tiling,
  spectrum: readonly Float64Array[],
): (result: Local, tables: Code, index: Code, step: 0 | 1) => Code {
  const others = spectrum.filter((_, axis) => axis < first || axis >= end);
  const offsets = others.map((values) => plan.addTable(values.slice()));
  const [line, other] = [routine.local("i32"), routine.local("v128")];
  const lookUp = (result: Local, tables: Code, index: Code): Code => [
    set(line, i32.min(index, lines - 1)),
    set(result, v128.zero),
    others.map(({ length }, k) => {
      const point = i32.rem(i32.div(line, sizeOf(others.slice(k + 1).map((values) => values.length))), length);
      return set(result, f64x2.add(result, DOUBLES.loadSplat(indexed(tables, point, 8), offsets[k])));
    }),
  ];
  // With a step of 0, both lanes have the same line.
  return (result, tables, index, step) => [
    lookUp(result, tables, index),
    lookUp(other, tables, i32.add(index, step)),
    set(result, f64x2.withLane(result, 1, f64x2.lane(other, 0))),
  ];
}
