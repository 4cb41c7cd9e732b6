import { type Instruction, type Program, sizeOf } from "@sem/core/driver";
import { assemble, type Linkage, LONGEST_BLOCK, type Operand, SLOW_OPERATIONS, stream } from "./assemble.js";
import { OPERAND, PADDING, roundUp } from "./codes.js";
import { type Machine, Plan } from "./plan.js";
import type { Goals } from "./schedule.js";

/** The axes from `first` to `last` cover those that a value depends on. A value that depends on a buffer has all. */
interface Span {
  readonly first: number;
  readonly last: number;
  /** Those that it does depend on, ascending. */
  readonly axes: readonly number[];
  readonly loads: boolean;
  readonly slow: boolean;
}

type Range = Pick<Span, "first" | "last">;

/** Where the values that have been tabulated for a shape are. */
interface Tables {
  readonly shape: readonly number[];
  readonly offsets: Map<number, number>;
}

/** A value is tabulated when each entry of its table is used at least this often. */
const LEAST_REUSE = 16;
const LEAST_SIZE_FOR_TABLES = 2 ** 14;
/** A table that is read over and over must stay in the cache, unless it saves a slow function. */
const LONGEST_CHEAP_TABLE = 2 ** 14;
const ENTRIES_OF_ALL_TABLES = 2 ** 23;

const SHORTEST_CHUNK = 4096;
const MOST_CHUNKS = 2048;

/** Plans a pointwise program. What depends on a few neighbouring axes only is tabulated first, by steps of its own. */
export function planProgram(machine: Machine, program: Program): Plan {
  const { shape, precision, instructions } = program;
  const length = sizeOf(shape);
  const arrays = program.buffers.map((kind) => ({ precision: kind, length }));
  const plan = new Plan(machine, precision, arrays, program.scalars);
  const spans = spansOf(instructions);
  const whole: Tables = { shape, offsets: new Map() };
  let tableEntries = 0;

  const tabulate = (value: number, over: Range, tables: Tables): number => {
    const instruction = instructions[value];
    const entries = entriesOf(tables, over);
    const size = entries + LONGEST_BLOCK;
    if (instruction.op === "vector") return plan.addValues(repeated(instruction.values, size));
    tableEntries += entries;
    const offset = plan.addValues([], roundUp(size, PADDING));
    const goals = { instructions, stores: [{ buffer: 0, value }], reductions: [] };
    addSweep(goals, over, tables, size, () => ({ operand: stream(plan.ownArray, offset) }));
    return offset;
  };

  /** A slow function that skips an axis, as on a face across it, is tabulated without that axis. */
  const rowTable = (value: number, over: Range, tables: Tables, size: number): Operand | undefined => {
    const { first, axes } = spans[value];
    const gap = axes.findLastIndex((axis, k) => k > 0 && axis > axes[k - 1] + 1);
    if (gap < 0 || !(instructions[value].op in SLOW_OPERATIONS) || size < LEAST_SIZE_FOR_TABLES) return undefined;
    const [head, tail] = [axes[gap - 1], axes[gap]];
    const [period, run] = [entriesOf(tables, { first, last: head }), entriesOf(tables, { ...over, first: tail })];
    if (period * run * LEAST_REUSE > size || tableEntries + period * run > ENTRIES_OF_ALL_TABLES) return undefined;
    const without = { shape: tables.shape.map((n, k) => (k > head && k < tail ? 1 : n)), offsets: new Map() };
    const offset = tabulate(value, { ...over, first }, without);
    return [OPERAND.rows, plan.ownArray, offset, period, entriesOf(tables, { ...over, first: head + 1 }), run];
  };

  const addSweep = (goals: Goals, over: Range, tables: Tables, size: number, buffer: Linkage["buffer"]): void => {
    const table = (value: number): Operand | undefined => {
      const span = spans[value];
      if (span.loads) return undefined;
      const { offsets } = tables;
      const period = entriesOf(tables, span);
      const stride = entriesOf(tables, { first: span.last + 1, last: over.last });
      const pays =
        size >= LEAST_SIZE_FOR_TABLES &&
        period * LEAST_REUSE <= size &&
        (stride > 1 || span.slow || period <= LONGEST_CHEAP_TABLE) &&
        (offsets.has(value) || tableEntries + period <= ENTRIES_OF_ALL_TABLES);
      if (!pays && instructions[value].op !== "vector") return rowTable(value, over, tables, size);
      const offset = offsets.get(value) ?? tabulate(value, span, tables);
      offsets.set(value, offset);
      return stride === 1
        ? stream(plan.ownArray, offset, period)
        : [OPERAND.spread, plan.ownArray, offset, period, stride];
    };
    const { words, block, cycles } = assemble(plan, goals, { table, buffer });
    const chunk = roundUp(Math.max(SHORTEST_CHUNK, size / MOST_CHUNKS), block);
    plan.addStep("sweep", cycles * size, [size, chunk].concat(words));
  };

  addSweep(program, { first: 0, last: shape.length - 1 }, whole, length, (index) => {
    const format = program.buffers[index];
    return { operand: stream(index), narrow: format === precision || format === "f64" ? undefined : format };
  });
  return plan;
}

function entriesOf({ shape }: Tables, { first, last }: Range): number {
  return sizeOf(shape.slice(first, last + 1));
}

function spansOf(instructions: readonly Instruction[]): Span[] {
  const spans: Span[] = [];
  for (const instruction of instructions) {
    const parts = "args" in instruction ? instruction.args.map((arg) => spans[arg]) : [];
    const used = instruction.op === "vector" ? [instruction.axis] : parts.flatMap((part) => part.axes);
    const axes = [...new Set(used)].sort((a, b) => a - b);
    spans.push({
      first: Math.min(...axes),
      last: Math.max(...axes),
      axes,
      loads: instruction.op === "load" || parts.some(({ loads }) => loads),
      slow: instruction.op in SLOW_OPERATIONS || parts.some(({ slow }) => slow),
    });
  }
  return spans;
}

function repeated(values: Float64Array, length: number): Float64Array {
  const result = new Float64Array(length);
  result.set(values);
  for (let filled = values.length; filled < length; filled *= 2) result.copyWithin(filled, 0, filled);
  return result;
}
