import type { MultiplierSpec } from "@sem/core/driver";
import { advance, i32, indexed, repeat, set } from "../code/control.js";
import type { Code, ModuleWriter } from "../code/encoder.js";
import { DOUBLES, f64x2, loadWidened, storeNarrowed, v128 } from "../code/simd.js";
import type { Plan } from "../planning/plan.js";
import type { Tiling } from "../planning/tiling.js";
import { Arithmetic } from "./arithmetic.js";
import { lineSpectrum } from "./line-spectrum.js";

/**
 * Defines `(frame, firstLine, ...planes)`, which runs the multiplier on a tile. λ is the sum of a part that belongs to
 * the row and a part that belongs to the line, and is never rounded to f32.
 */
export function defineMultiplier(module: ModuleWriter, plan: Plan, tiling: Tiling, spec: MultiplierSpec): Code {
  const { first, end, width, panels } = tiling;
  const { spectrum, program } = spec;
  const { precision, instructions, stores } = program;
  const bytes = precision === "f64" ? 8 : 4;
  const ofRows = spectrum.slice(first, end).reduce(outerSum, Float64Array.of(0));
  const rowTable = plan.addTable(ofRows);

  return module.define(1 + program.buffers.length, (routine, frame, firstLine, ...planes) => {
    const arithmetic = new Arithmetic(plan, routine, program);
    const [tables, place] = routine.locals("i32", 2);
    const ofLines = routine.local("v128");
    const lookUp = lineSpectrum(plan, routine, tiling, spectrum);
    const compute = (scalars: boolean, lambda: Code): Code =>
      arithmetic.compute(
        (index) => (instructions[index].op === "scalar") === scalars,
        (source) => {
          if (source.op !== "load") return plan.scalar(frame, source.op === "scalar" ? source.index : 0);
          return source.buffer === 0 ? lambda : loadWidened(precision, 2, i32.add(planes[source.buffer - 1], place));
        },
      );
    const update = (lambda: Code, count: number): Code => [
      compute(false, lambda),
      stores.map(({ buffer, value }) =>
        storeNarrowed(precision, count, i32.add(planes[buffer - 1], place), arithmetic.values[value]),
      ),
    ];
    // A wide panel is taken two lines at a time, and a narrow one two rows at a time.
    const widePanel = (start: Code, firstOfPanel: Code): Code =>
      repeat(routine, width / 2, (pair) => [
        lookUp(ofLines, tables, indexed(firstOfPanel, pair, 2), 1),
        set(place, indexed(start, pair, 2 * bytes)),
        repeat(routine, ofRows.length, (row) => [
          update(f64x2.add(ofLines, DOUBLES.loadSplat(indexed(tables, row, 8), rowTable)), 2),
          advance(place, width * bytes),
        ]),
      ]);
    const narrowPanel = (start: Code, firstOfPanel: Code): Code => {
      const lambda = f64x2.add(ofLines, v128.load(indexed(tables, i32.sub(place, start), 8 / bytes), rowTable));
      return [
        lookUp(ofLines, tables, firstOfPanel, 0),
        set(place, start),
        repeat(routine, Math.floor(ofRows.length / 2), () => [update(lambda, 2), advance(place, 2 * bytes)]),
        ofRows.length % 2 === 1 ? update(lambda, 1) : [],
      ];
    };
    return [
      set(tables, plan.tablesAddress(frame)),
      compute(true, []),
      repeat(routine, panels, (panel) =>
        (width === 1 ? narrowPanel : widePanel)(
          i32.mul(panel, ofRows.length * width * bytes),
          indexed(firstLine, panel, width),
        ),
      ),
    ];
  });
}

function outerSum(slow: Float64Array, fast: Float64Array): Float64Array {
  const sums = new Float64Array(slow.length * fast.length);
  for (let i = 0, k = 0; i < slow.length; i++) for (const value of fast) sums[k++] = slow[i] + value;
  return sums;
}
