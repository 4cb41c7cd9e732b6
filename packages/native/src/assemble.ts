import type { Format } from "@sem/core";
import { OPERAND, OPERATION, type Operation, PADDING } from "./codes.js";
import type { Plan } from "./plan.js";
import { type Action, type Goals, schedule, UNUSED } from "./schedule.js";

/** An operand as csrc/read-program.c reads it. */
export type Operand = readonly number[];

type ShortFormat = Exclude<Format, "f64">;

const WIDEN: Readonly<Record<ShortFormat, Operation>> = { f32: "widen", f16: "widenF16", bf16: "widenBf16" };
const NARROW: Readonly<Record<ShortFormat, Operation>> = { f32: "narrow", f16: "narrowF16", bf16: "narrowBf16" };

/** Where a program finds its inputs and leaves its outputs. */
export interface Linkage {
  /** The operand of a value that is neither computed nor a load nor a scalar. Called once at most for each value. */
  table(value: number): Operand | undefined;
  /** The operand of a buffer, and its format if that is shorter than the precision of the program. */
  buffer(index: number): { readonly operand: Operand; readonly narrow?: ShortFormat };
}

/** A program as csrc/read-program.c reads it. */
export interface Assembly {
  readonly words: number[];
  readonly block: number;
  /** Clock cycles for each entry, roughly. */
  readonly cycles: number;
}

/** No block is longer, so this is how far a periodic table repeats itself. */
export const LONGEST_BLOCK: number = 512;
const BLOCK_BYTES = 2048;
/** The share of the first-level cache that registers may take. */
const REGISTER_BYTES = 24 * 1024;

/** Clock cycles for one vector, where that is more than one. */
export const SLOW_OPERATIONS: Readonly<Partial<Record<string, number>>> = {
  div: 5,
  sqrt: 9,
  exp: 14,
  log: 18,
  sin: 20,
  cos: 20,
  sinCos: 20,
  atan2: 30,
};

export function stream(array: number, offset: number = 0, period: number = 0): Operand {
  return [OPERAND.stream, array, offset, period];
}

/** Chooses the operations, and gives each value a register or a place in memory. */
export function assemble(plan: Plan, goals: Goals, linkage: Linkage): Assembly {
  const { instructions, stores, reductions } = goals;
  const operands: Operand[] = [[OPERAND.scalar, plan.scalars]];
  const one = 0;
  const buffers = new Map<number, number>();
  const bufferOperand = (buffer: number): number => {
    if (!buffers.has(buffer)) buffers.set(buffer, operands.push(linkage.buffer(buffer).operand) - 1);
    return buffers.get(buffer) as number;
  };

  const places = new Map<number, number>();
  const loads = new Map<number, number>();
  const computing = schedule(goals, (value) => {
    const instruction = instructions[value];
    if (instruction.op === "load") loads.set(instruction.buffer, value);
    const operand = instruction.op === "scalar" ? [OPERAND.scalar, instruction.index] : linkage.table(value);
    if (operand) places.set(value, operands.push(operand) - 1);
    return operand !== undefined;
  });

  // A load is read in place, unless it needs widening or is itself stored after its buffer may have been overwritten.
  const actions: (Action & { source?: number })[] = [];
  for (const [buffer, value] of loads) {
    const { narrow } = linkage.buffer(buffer);
    const source = bufferOperand(buffer);
    if (narrow || (stores.some((store) => store.value === value) && stores.some((store) => store.buffer === buffer))) {
      actions.push({ operation: narrow ? WIDEN[narrow] : "copy", args: [], results: [value], source });
    } else places.set(value, source);
  }
  for (const action of computing) actions.push(action);
  const lastUse = new Map<number | undefined, number>();
  for (const [time, { args }] of actions.entries()) for (const arg of args) lastUse.set(arg, time);

  const code: number[] = [];
  let cycles = 0;
  const emit = (operation: Operation, to: number, [a, b = one, c = one]: readonly number[]): void => {
    code.push(OPERATION[operation], to, a, b, c);
    cycles += SLOW_OPERATIONS[operation] ?? 1;
  };
  const placeOf = (value: number): number => places.get(value) as number;
  const waiting = new Set(stores);
  const free: number[] = [];
  const release = (value: number, time: number): void => {
    const done = (lastUse.get(value) ?? time) <= time && ![...waiting].some((store) => store.value === value);
    if (done && operands[placeOf(value)][0] === OPERAND.register) free.push(placeOf(value));
  };
  // A result goes straight to its buffer once the buffer's old values are no longer needed.
  const define = (value: number, time: number): number => {
    const store = [...waiting].find(
      ({ buffer, value: stored }) =>
        stored === value &&
        !linkage.buffer(buffer).narrow &&
        time >= actions.length - computing.length &&
        (lastUse.get(loads.get(buffer)) ?? time) <= time,
    );
    if (store) waiting.delete(store);
    places.set(value, store ? bufferOperand(store.buffer) : (free.pop() ?? operands.push([OPERAND.register]) - 1));
    return placeOf(value);
  };

  actions.forEach(({ operation, args, results, reduction, source }, time) => {
    const from = source === undefined ? args.map(placeOf) : [source];
    for (const arg of new Set(args)) release(arg, time);
    const [to, second] = results.map((value) => define(value, time));
    emit(operation, reduction ?? to, second === undefined ? from : [from[0], one, second]);
    if (results.includes(UNUSED)) release(UNUSED, time);
  });
  for (const { buffer, value } of waiting) {
    const { narrow } = linkage.buffer(buffer);
    emit(narrow ? NARROW[narrow] : "copy", bufferOperand(buffer), [placeOf(value)]);
  }

  const registers = operands.filter(([kind]) => kind !== OPERAND.scalar && kind !== OPERAND.stream).length;
  const blockBytes = Math.min(BLOCK_BYTES, REGISTER_BYTES / registers);
  const block = Math.max(Math.floor(blockBytes / plan.entryBytes / PADDING), 1) * PADDING;
  return {
    words: [block, reductions.length, operands.length].concat(operands.flat(), code.length / 5, code),
    block,
    cycles: ((cycles + 2 * buffers.size) * 3) / plan.lanes,
  };
}
