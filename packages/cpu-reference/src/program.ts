import { PRIMITIVES, type Primitive, type Program, sizeOf } from "@sem/core/driver";
import { load, type Plane, store } from "./memory.js";

/** Nodes computed together. Adding up block by block also keeps long sums accurate. */
const BLOCK = 1024;

/** The commonest primitives have loops of their own: a call for each node takes several times as long. */
function applyPrimitive(op: Primitive, a: Float64Array, b: Float64Array, c: Float64Array, result: Float64Array): void {
  const [apply, count] = [PRIMITIVES[op], result.length];
  if (op === "add") for (let i = 0; i < count; i++) result[i] = a[i] + b[i];
  else if (op === "sub") for (let i = 0; i < count; i++) result[i] = a[i] - b[i];
  else if (op === "mul") for (let i = 0; i < count; i++) result[i] = a[i] * b[i];
  else for (let i = 0; i < count; i++) result[i] = apply(a[i], b[i], c[i]);
}

/** Runs the instructions on one block of nodes after another, and returns the reductions. */
export function runProgram(program: Program, buffers: readonly Plane[], scalars: Float64Array): number[] {
  const { shape, instructions, stores, reductions } = program;
  const size = sizeOf(shape);
  const length = Math.min(BLOCK, size);
  const memory = new Float64Array(instructions.length * length);
  const values = instructions.map((_, k) => memory.subarray(k * length, (k + 1) * length));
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
        let index = Math.floor(start / stride) % length;
        for (let i = 0, next = stride - (start % stride); i < count; next += stride) {
          for (const end = Math.min(next, count); i < end; i++) result[i] = instruction.values[index];
          if (++index === length) index = 0;
        }
      } else {
        const [a, b = a, c = a] = instruction.args.map((arg) => values[arg]);
        applyPrimitive(instruction.op, a, b, c, result.subarray(0, count));
      }
    });
    for (const { buffer, value } of stores) store(buffers[buffer], start, values[value].subarray(0, count));
    reductions.forEach(({ op, value }, k) => {
      const block = values[value];
      let part = block[0];
      for (let i = 1; i < count; i++) part = op === "sum" ? part + block[i] : Math.max(part, block[i]);
      totals[k] = op === "sum" ? totals[k] + part : Math.max(totals[k], part);
    });
  }
  return totals;
}
