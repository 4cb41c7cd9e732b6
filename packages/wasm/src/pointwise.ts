import { formatSize, isHalf, type Program, sizeOf } from "@sem/core/driver";
import { advance, doWhile, i32, indexed, set, when, whileDo } from "./code/control.js";
import type { Code, Local, Routine } from "./code/encoder.js";
import { DOUBLES, f64x2, i64x2, loadWidened, storeNarrowed, v128 } from "./code/simd.js";
import { Arithmetic, cyclesOf, type Source } from "./kernels/arithmetic.js";
import { loadHalves, storeHalves } from "./kernels/half.js";
import { type Engine, Plan } from "./planning/plan.js";
import { cutIntoRows, type Rows, VARIES } from "./planning/rows.js";

/** Sums are taken over this many nodes, then over a task, then pairwise over the tasks. */
const SUM_BLOCK = 256;

const COMBINE = { sum: f64x2.add, max: f64x2.max } as const;
const NEUTRAL = { sum: v128.zero, max: f64x2.constant(-Infinity) } as const;

/** Plans a program as one fused loop. Its first table takes the reductions: for each, two numbers from every task. */
export function planProgram(engine: Engine, program: Program): Plan {
  const plan = new Plan(engine, program.buffers.length, program.scalars);
  const rows = cutIntoRows(program);
  const tasks = rows.segments * Math.ceil(rows.count / rows.perTask);
  plan.addTable(new Float64Array(2 * tasks * program.reductions.length));
  const frameBytes = plan.scratchOffset + 8 * rows.segment * rows.tabulated.length;
  const cycles = sizeOf(program.shape) * cyclesOf(program.instructions);
  plan.addStep({ tasks, frameBytes, cycles }, (routine, task, frame) =>
    writeTask(plan, program, rows, { routine, task, frame, tasks }),
  );
  return plan;
}

/** The reductions, from the first table. Their rounding does not depend on which thread ran which task. */
export function totalsOf({ reductions }: Program, partials: Float64Array): number[] {
  const count = partials.length / reductions.length;
  return reductions.map(({ op }, index) => {
    const total = (first: number, length: number): number => {
      if (length === 1) return partials[first];
      const [left, right] = [total(first, length >> 1), total(first + (length >> 1), length - (length >> 1))];
      return op === "sum" ? left + right : Math.max(left, right);
    };
    return total(index * count, count);
  });
}

interface Task {
  readonly routine: Routine;
  readonly task: Local;
  readonly frame: Local;
  readonly tasks: number;
}

function writeTask(plan: Plan, program: Program, rows: Rows, { routine, task, frame, tasks }: Task): Code {
  const { shape, instructions, buffers, stores, reductions } = program;
  const { length, segment, varies, tabulated } = rows;
  const arithmetic = new Arithmetic(plan, routine, program);
  const { values } = arithmetic;
  const [tables, row, endRow, first, column, end, pairsEnd, blockEnd, node] = routine.locals("i32", 9);
  const addresses = routine.locals("i32", buffers.length);
  const [blockTotals, totals] = [0, 1].map(() => routine.locals("v128", reductions.length));
  const offsets = instructions.map((source) => (source.op === "vector" ? plan.addTable(rows.tableOf(source)) : 0));

  const entry = (buffer: number): Code => indexed(addresses[buffer], node, formatSize(buffers[buffer]));
  const load = (buffer: number, count: number): Code => {
    const format = buffers[buffer];
    return isHalf(format)
      ? loadHalves(routine, format, count, entry(buffer))
      : loadWidened(format, count, entry(buffer));
  };
  const store = (buffer: number, count: number, value: Local): Code => {
    const format = buffers[buffer];
    return isHalf(format)
      ? storeHalves(routine, format, count, entry(buffer), value)
      : storeNarrowed(format, count, entry(buffer), value);
  };
  const kept = (slot: number): Code =>
    indexed(i32.add(frame, plan.scratchOffset + 8 * segment * slot), i32.sub(column, first), 8);
  const compute = (kind: number, count: number, wanted = (_: number): boolean => true): Code =>
    arithmetic.compute(
      (index) => varies[index] === kind && wanted(index),
      (source: Source, index) => {
        if (source.op === "scalar") return plan.scalar(frame, source.index);
        if (source.op === "load") return load(source.buffer, count);
        const table = i32.add(tables, offsets[index]);
        if (kind === VARIES.byColumn) return loadWidened("f64", count, indexed(table, column, 8));
        const point = i32.rem(i32.div(row, sizeOf(shape.slice(source.axis + 1)) / length), shape[source.axis]);
        return DOUBLES.loadSplat(indexed(table, point, 8));
      },
    );
  const nodes = (count: number): Code => [
    compute(VARIES.byColumn, count, (index) => instructions[index].op === "vector"),
    tabulated.map((index, slot) => set(values[index], loadWidened("f64", count, kept(slot)))),
    compute(VARIES.byNode, count),
    stores.map(({ buffer, value }) => store(buffer, count, values[value])),
    reductions.map(({ op, value }, k) => {
      const term = count === 2 ? values[value] : v128.choose(i64x2.constant(-1n, 0n), values[value], NEUTRAL[op]);
      return set(blockTotals[k], COMBINE[op](blockTotals[k], term));
    }),
    advance(column, count),
    advance(node, count),
  ];
  const block = (body: Code): Code => [
    reductions.map(({ op }, k) => set(blockTotals[k], NEUTRAL[op])),
    body,
    reductions.map(({ op }, k) => set(totals[k], COMBINE[op](totals[k], blockTotals[k]))),
  ];
  const tabulate = (): Code => [
    set(column, first),
    doWhile(
      [
        compute(VARIES.byColumn, 2),
        tabulated.map((index, slot) => v128.store(kept(slot), 0, values[index])),
        advance(column, 2),
      ],
      i32.less(column, end),
    ),
  ];
  const wholeRow = [
    compute(VARIES.byRow, 2),
    set(column, first),
    set(node, indexed(first, row, length)),
    whileDo(i32.less(column, pairsEnd), [
      set(blockEnd, i32.min(i32.add(column, SUM_BLOCK), pairsEnd)),
      block(doWhile(nodes(2), i32.differ(column, blockEnd))),
    ]),
    length % 2 === 1 ? when(i32.less(column, end), block(nodes(1))) : [],
  ];
  return [
    set(tables, plan.tablesAddress(frame)),
    addresses.map((address, buffer) => set(address, plan.bufferAddress(frame, buffer))),
    set(row, i32.mul(i32.div(task, rows.segments), rows.perTask)),
    set(endRow, i32.min(i32.add(row, rows.perTask), rows.count)),
    set(first, i32.mul(i32.rem(task, rows.segments), segment)),
    set(end, i32.min(i32.add(first, segment), length)),
    set(pairsEnd, i32.and(end, -2)),
    compute(VARIES.never, 2),
    tabulated.length > 0 ? tabulate() : [],
    reductions.map(({ op }, k) => set(totals[k], NEUTRAL[op])),
    doWhile([wholeRow, advance(row, 1)], i32.differ(row, endRow)),
    totals.map((total, k) => v128.store(indexed(tables, task, 16), 16 * tasks * k, total)),
  ];
}
