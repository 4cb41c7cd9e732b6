import { PRIMITIVES, type Program, sizeOf } from "@sem/core/driver";
import { load, type Plane, store } from "./memory.js";

/** Nodes computed together. Adding up block by block also keeps long sums accurate. */
const BLOCK = 1024;

/** Runs the instructions on one block of nodes after another, and returns the reductions. */
export function runProgram(program: Program, buffers: readonly Plane[], scalars: Float64Array): number[] {
  const { shape, instructions, stores, reductions } = program;
  const size = sizeOf(shape);
  const values = instructions.map(() => new Float64Array(Math.min(BLOCK, size)));
  const totals: number[] = reductions.map(({ op }) => (op === "sum" ? 0 : -Infinity));

  for (let start = 0; start < size; start += BLOCK) {
    const count = Math.min(BLOCK, size - start);
    instructions.forEach((instruction, k) => {
      const result = values[k];
      if (instruction.op === "load") result.set(load(buffers[instruction.buffer], start, count));
      else if (instruction.op === "scalar") result.fill(scalars[instruction.index]);
      else if (instruction.op === "vector") {
        const stride = sizeOf(shape.slice(instruction.axis + 1));
        const length = shape[instruction.axis];
        for (let i = 0; i < count; i++) result[i] = instruction.values[Math.floor((start + i) / stride) % length];
      } else {
        const apply = PRIMITIVES[instruction.op];
        const [a, b = a, c = a] = instruction.args.map((arg) => values[arg]);
        for (let i = 0; i < count; i++) result[i] = apply(a[i], b[i], c[i]);
      }
    });
    for (const { buffer, value } of stores) store(buffers[buffer], start, values[value].subarray(0, count));
    reductions.forEach(({ op, value }, k) => {
      const combine = (a: number, b: number): number => (op === "sum" ? a + b : Math.max(a, b));
      totals[k] = combine(totals[k], values[value].subarray(0, count).reduce(combine));
    });
  }
  return totals;
}
