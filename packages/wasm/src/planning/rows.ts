import { BackendError } from "@sem/core";
import { type Instruction, type Program, sizeOf } from "@sem/core/driver";

type Vector = Extract<Instruction, { op: "vector" }>;

/** How often a value changes. A result varies as the bitwise or of its arguments. */
export const VARIES = { never: 0, byRow: 1, byColumn: 2, byNode: 3 } as const;

/** The nodes of a program, seen as rows that hold its last axes. A task takes one segment of several rows. */
export interface Rows {
  readonly count: number;
  readonly length: number;
  readonly perTask: number;
  /** The length of a segment, which is even. The last one of a row may be shorter. */
  readonly segment: number;
  readonly segments: number;
  /** One of {@link VARIES} for each instruction. */
  readonly varies: readonly number[];
  /** The instructions that vary by column alone and are needed at the nodes. A task computes them once. */
  readonly tabulated: readonly number[];
  /** The values of a vector by the point of its axis, or by column if rows hold that axis. */
  tableOf(vector: Vector): Float64Array;
}

const TASK_NODES = 16384;
/** Short axes are joined into rows up to this length. Longer rows are cut, so that tables stay in the cache. */
const ROW_NODES = 1024;

/** Cuts by the program alone, so that results do not depend on the number of threads. */
export function cutIntoRows({ shape, instructions, stores, reductions }: Program): Rows {
  if (sizeOf(shape) > 2 ** 32 - TASK_NODES) {
    throw new BackendError("The wasm backend counts nodes in 32 bits. Use fewer points, or the native backend.");
  }
  const lastVectorAxis = instructions.reduce((last, v) => (v.op === "vector" ? Math.max(last, v.axis) : last), -1);
  let firstAxis = shape.length - 1;
  const joins = (axis: number): boolean =>
    axis > lastVectorAxis || sizeOf(shape.slice(axis)) <= ROW_NODES || sizeOf(shape.slice(axis + 1)) === 1;
  while (firstAxis > 0 && joins(firstAxis - 1)) firstAxis--;
  const [count, length] = [sizeOf(shape.slice(0, firstAxis)), sizeOf(shape.slice(firstAxis))];
  const longest = count > 1 && lastVectorAxis >= firstAxis ? ROW_NODES : TASK_NODES;
  const segment = 2 * Math.ceil(length / Math.ceil(length / longest) / 2);

  const varies: number[] = [];
  const atNodes = new Set([...stores, ...reductions].map(({ value }) => value));
  for (const instruction of instructions) {
    if ("args" in instruction) {
      varies.push(instruction.args.reduce((kind, arg) => kind | varies[arg], 0));
      if (varies.at(-1) === VARIES.byNode) for (const arg of instruction.args) atNodes.add(arg);
    } else if (instruction.op !== "vector") varies.push(instruction.op === "load" ? VARIES.byNode : VARIES.never);
    else if (instruction.axis < firstAxis) varies.push(VARIES.byRow);
    else varies.push(VARIES.byColumn);
  }
  return {
    count,
    length,
    perTask: Math.ceil(TASK_NODES / segment),
    segment,
    segments: Math.ceil(length / segment),
    varies,
    tabulated: [...atNodes].filter((index) => varies[index] === VARIES.byColumn && "args" in instructions[index]),
    tableOf: ({ axis, values }) => {
      if (axis < firstAxis) return values.slice();
      const stride = sizeOf(shape.slice(axis + 1));
      // The spare entry completes the last pair.
      return new Float64Array(length + 1).map((_, column) => values[Math.floor(column / stride) % values.length]);
    },
  };
}
