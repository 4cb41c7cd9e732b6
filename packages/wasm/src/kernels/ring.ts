import { type LineSolveSpec, ringCoefficients } from "@sem/core/driver";
import { advance, i32, indexed, repeat, set, whileDo } from "../code/control.js";
import type { Code, Local, ModuleWriter } from "../code/encoder.js";
import { DOUBLES, f64x2, loadWidened, storeNarrowed, VECTOR_BYTES, v128 } from "../code/simd.js";
import type { Plan } from "../planning/plan.js";
import type { Tiling } from "../planning/tiling.js";
import { lineSpectrum } from "./line-spectrum.js";

const { add, mul, div } = f64x2;
/** The places of a joint's equation in scratch memory. Elimination turns its conductances into shares. */
const [EXCESS, NEXT, HOME, VALUE, JOINT_BYTES] = [0, 1, 2, 3, 4].map((place) => place * VECTOR_BYTES);
/** The numbers that the table holds for each point of the axis. */
const ROW_BYTES = 6 * 8;

/** The scratch memory that {@link defineRing} takes. */
export function ringBytes(joints: number): number {
  return (joints + 1) * JOINT_BYTES;
}

/**
 * Defines `(frame, firstLine, tile, scratch)`: the part of a line solve between its two block products, in f64 and two
 * lines at a time. The scalars are the shift, the scale and the cut.
 */
export function defineRing(module: ModuleWriter, plan: Plan, tiling: Tiling, spec: LineSolveSpec): Code {
  const { precision, matrix, spectrum } = spec;
  const { joints, poles, mass, excess, conductance } = matrix;
  const [size, bytes] = [poles.length, precision === "f64" ? 8 : 4];
  const stride = tiling.width * bytes;
  const columns = [poles, matrix.left, matrix.right, ...ringCoefficients(matrix)];
  const rows = new Float64Array(6 * size).map((_, k) => columns[k % 6][Math.floor(k / 6)]);
  for (const [j, joint] of joints.entries()) rows.set([mass[j], excess[j], conductance[j]], 6 * joint);
  const rowTable = plan.addTable(rows);
  const lengthTable = plan.addTable(joints.map((joint, j) => (joints[j + 1] ?? size) - joint));

  return module.define(4, (routine, frame, firstLine, tile, scratch) => {
    const [tables, start, place, end, row, joint] = routine.locals("i32", 6);
    const [lambda, scale, d, y, link, home, next, held, value] = routine.locals("v128", 9);
    const [left, right, toLeft, toRight, across] = routine.locals("v128", 5);
    const lookUp = lineSpectrum(plan, routine, tiling, spectrum);
    const entry = (column: number): Code => DOUBLES.loadSplat(row, 8 * column);
    const [load, store] = [loadWidened(precision, 2, place), (x: Code): Code => storeNarrowed(precision, 2, place, x)];
    const at = (offset: number): Code => v128.load(joint, offset);
    const put = (offset: number, x: Code): Code => v128.store(joint, offset, x);
    const grow = (sum: Local, a: Code, b: Code): Code => set(sum, add(sum, mul(a, b)));
    const down = [advance(place, stride), advance(row, ROW_BYTES)];
    /** Runs `head` at each joint, `body` at each of the modes after it, and `tail` after those. */
    const overCells = (head: Code, body: Code, tail: Code): Code => [
      [set(place, start), set(row, i32.add(tables, rowTable)), set(joint, scratch)],
      repeat(routine, joints.length, (cell) => [
        set(end, indexed(place, i32.load(indexed(tables, cell, 4), lengthTable), stride)),
        [head, down, whileDo(i32.differ(place, end), [body, down]), tail, advance(joint, JOINT_BYTES)],
      ]),
    ];
    const condense = overCells(
      [
        [set(left, add(right, load)), set(toLeft, add(toRight, entry(0))), set(held, entry(1)), set(next, entry(2))],
        [right, toRight, across].map((sum) => set(sum, v128.zero)),
      ],
      [
        [set(d, div(f64x2.constant(1), add(lambda, entry(0)))), set(y, mul(d, load))],
        [grow(left, entry(1), y), grow(right, entry(2), y)],
        [toLeft, toRight, across].map((sum, k) => grow(sum, entry(3 + k), d)),
      ],
      [put(EXCESS, add(held, mul(lambda, toLeft))), put(NEXT, add(next, mul(lambda, across))), put(VALUE, left)],
    );
    // One more joint stands for joint 0, at the end of the last cell.
    const eliminate = [
      [put(EXCESS, mul(lambda, toRight)), put(VALUE, right), set(joint, scratch)],
      [set(link, at(NEXT)), set(held, at(EXCESS)), set(value, at(VALUE)), advance(joint, JOINT_BYTES)],
      repeat(routine, joints.length - 1, () => [
        set(d, div(f64x2.constant(1), add(add(at(EXCESS), link), at(NEXT)))),
        [set(home, mul(link, d)), set(next, mul(at(NEXT), d)), set(link, mul(link, next))],
        [grow(held, home, at(EXCESS)), grow(value, home, at(VALUE))],
        [EXCESS, VALUE].map((part) => put(JOINT_BYTES + part, add(at(JOINT_BYTES + part), mul(next, at(part))))),
        [put(HOME, home), put(NEXT, next), put(VALUE, mul(at(VALUE), d)), advance(joint, JOINT_BYTES)],
      ]),
      [set(held, add(held, at(EXCESS))), set(value, div(add(value, at(VALUE)), held))],
      set(value, v128.andNot(value, f64x2.less(f64x2.abs(held), plan.scalar(frame, 2)))),
      [put(VALUE, value), v128.store(scratch, VALUE, value)],
      repeat(routine, joints.length - 1, () => [
        advance(joint, -JOINT_BYTES),
        put(VALUE, add(add(at(VALUE), mul(at(HOME), value)), mul(at(NEXT), at(JOINT_BYTES + VALUE)))),
      ]),
    ];
    const source = add(add(load, mul(entry(1), left)), mul(entry(2), right));
    const expand = overCells(
      [set(left, at(VALUE)), set(right, at(JOINT_BYTES + VALUE)), store(mul(scale, left))],
      store(div(mul(scale, source), add(lambda, entry(0)))),
      [],
    );
    return [
      [set(tables, plan.tablesAddress(frame)), set(scale, plan.scalar(frame, 1))],
      repeat(routine, tiling.panels, (panel) =>
        repeat(routine, tiling.width / 2, (pair) => [
          lookUp(lambda, tables, indexed(indexed(firstLine, panel, tiling.width), pair, 2), 1),
          set(lambda, add(lambda, plan.scalar(frame, 0))),
          set(start, indexed(indexed(tile, panel, size * stride), pair, 2 * bytes)),
          [set(right, v128.zero), set(toRight, v128.zero), condense, eliminate, expand],
        ]),
      ),
    ];
  });
}
