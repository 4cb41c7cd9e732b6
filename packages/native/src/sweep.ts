import { type Instruction, type Program, sizeOf } from "@sem/core/driver";
import { assemble, type Linkage, LONGEST_BLOCK, type Operand, SLOW_OPERATIONS, stream } from "./assemble.js";
import { OPERAND, PADDING, roundUp } from "./codes.js";
import { type Machine, Plan } from "./plan.js";
import type { Goals } from "./schedule.js";

/** The axes from `first` to `last` cover those that a value depends on. A value that depends on a buffer has all. */
interface Span {
  readonly first: number;
  readonly last: number;
  readonly loads: boolean;
  readonly slow: boolean;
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
  const offsets = new Map<number, number>();
  let tableEntries = 0;
  const entriesOf = ({ first, last }: Pick<Span, "first" | "last">): number => sizeOf(shape.slice(first, last + 1));

  const tabulate = (value: number): number => {
    const instruction = instructions[value];
    const entries = entriesOf(spans[value]);
    const size = entries + LONGEST_BLOCK;
    if (instruction.op === "vector") return plan.addValues(repeated(instruction.values, size));
    tableEntries += entries;
    const offset = plan.addValues([], roundUp(size, PADDING));
    const goals = { instructions, stores: [{ buffer: 0, value }], reductions: [] };
    addSweep(goals, spans[value], size, () => ({ operand: stream(plan.ownArray, offset) }));
    return offset;
  };

  const addSweep = (
    goals: Goals,
    over: Pick<Span, "first" | "last">,
    size: number,
    buffer: Linkage["buffer"],
  ): void => {
    const table = (value: number): Operand | undefined => {
      const span = spans[value];
      if (span.loads) return undefined;
      const period = entriesOf(span);
      const stride = entriesOf({ first: span.last + 1, last: over.last });
      const pays =
        size >= LEAST_SIZE_FOR_TABLES &&
        period * LEAST_REUSE <= size &&
        (stride > 1 || span.slow || period <= LONGEST_CHEAP_TABLE) &&
        (offsets.has(value) || tableEntries + period <= ENTRIES_OF_ALL_TABLES);
      if (!pays && instructions[value].op !== "vector") return undefined;
      const offset = offsets.get(value) ?? tabulate(value);
      offsets.set(value, offset);
      return stride === 1
        ? stream(plan.ownArray, offset, period)
        : [OPERAND.spread, plan.ownArray, offset, period, stride];
    };
    const { words, block, cycles } = assemble(plan, goals, { table, buffer });
    const chunk = roundUp(Math.max(SHORTEST_CHUNK, size / MOST_CHUNKS), block);
    plan.addStep("sweep", cycles * size, [size, chunk].concat(words));
  };

  addSweep(program, { first: 0, last: shape.length - 1 }, length, (index) => {
    const format = program.buffers[index];
    return { operand: stream(index), narrow: format === precision || format === "f64" ? undefined : format };
  });
  return plan;
}

function spansOf(instructions: readonly Instruction[]): Span[] {
  const spans: Span[] = [];
  for (const instruction of instructions) {
    const parts = "args" in instruction ? instruction.args.map((arg) => spans[arg]) : [];
    const axes = instruction.op === "vector" ? [instruction.axis] : [];
    spans.push({
      first: Math.min(...axes, ...parts.map(({ first }) => first)),
      last: Math.max(...axes, ...parts.map(({ last }) => last)),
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
