import { type Program, type Reduction, sizeOf } from "@sem/core/driver";
import { functionsFor } from "../wgsl/functions.js";
import { statementsOf } from "../wgsl/instructions.js";
import type { Binding, Shader } from "../wgsl/shader.js";
import { emptyTotal, GROUP_TERMS, groupTotals, THREADS } from "./reduction.js";

/** Where a program's shader finds its data. */
export interface Arrangement {
  /** The buffers that are bound themselves, by index. */
  readonly bound: readonly number[];
  /** The buffers that lie one after another in the binding `pack`, `count` entries of each. */
  readonly packed: readonly number[];
  /** Where each 1D array starts in the binding `vectors`. */
  readonly vectors: ReadonlyMap<Float64Array, number>;
  /** The axes that have a 1D array. */
  readonly axes: readonly number[];
  /** The reductions to compute, the sums first. */
  readonly reductions: readonly Reduction[];
}

/** No segment is this long, so it crosses a longer stride at most once, and u32 is enough for any size of field. */
const LONGEST_STRIDE = 2 ** 30;

function strideOf(shape: readonly number[], axis: number): number {
  return sizeOf(shape.slice(axis + 1));
}

/** The words from which the shader finds the indices along `axes`, in a segment that starts at `node`. */
export function positionWords(shape: readonly number[], axes: readonly number[], node: number): Record<string, number> {
  const words: Record<string, number> = {};
  for (const axis of axes) {
    const stride = strideOf(shape, axis);
    words[`index${axis}`] = Math.floor(node / stride) % shape[axis];
    words[`phase${axis}`] = Math.max(Math.min(stride, LONGEST_STRIDE) - (stride - (node % stride)), 0);
  }
  return words;
}

/** Runs a program on a segment: `count` nodes of one chunk, from `start` on. Each workgroup takes 1024 nodes. */
export function programShader(program: Program, { bound, packed, vectors, axes, reductions }: Arrangement): Shader {
  const { shape, instructions, stores } = program;
  const entry = (buffer: number): string =>
    bound.includes(buffer) ? `field${buffer}[given.start + i]` : `pack[${packed.indexOf(buffer)}u * given.count + i]`;
  const indices = axes.map((axis) => {
    const stride = Math.min(strideOf(shape, axis), LONGEST_STRIDE);
    return `let index${axis} = (given.index${axis} + (given.phase${axis} + i) / ${stride}u) % ${shape[axis]}u;`;
  });
  const statements = statementsOf(instructions, (leaf) =>
    leaf.op === "load" ? entry(leaf.buffer) : `vectors[${vectors.get(leaf.values)}u + index${leaf.axis}]`,
  );
  const updates = reductions.map(({ op, value }, r) =>
    op === "sum" ? `total${r} += v${value};` : `total${r} = maximum(total${r}, v${value});`,
  );
  const bindings: Binding[] = bound.map((k) => ({
    name: `field${k}`,
    writes: stores.some(({ buffer }) => buffer === k),
  }));
  if (packed.length > 0) bindings.push({ name: "pack", writes: true });
  if (vectors.size > 0) bindings.push({ name: "vectors" });
  const reduces = reductions.length > 0;
  if (reduces) bindings.push({ name: "totals", writes: true });
  const sums = reductions.filter(({ op }) => op === "sum").length;
  const ending = reduces
    ? groupTotals(reductions.length, `given.firstTotal + group * ${reductions.length}u`, `r < ${sums}u`)
    : { declarations: "", body: "" };
  return {
    name: reduces ? "reduction" : "pointwise",
    threads: THREADS,
    words: ["start", "count", "firstTotal", ...axes.flatMap((axis) => [`index${axis}`, `phase${axis}`])],
    scalars: program.scalars,
    bindings,
    declarations: functionsFor(statements) + ending.declarations,
    body: `${reductions.map(({ op }, r) => `var total${r} = ${emptyTotal(op)};`).join("\n")}
let first = group * ${GROUP_TERMS}u;
for (var i = first + thread; i < min(first + ${GROUP_TERMS}u, given.count); i += ${THREADS}u) {
${indices.join("\n")}
${statements}
${stores.map(({ buffer, value }) => `${entry(buffer)} = v${value};`).join("\n")}
${updates.join("\n")}
}
${ending.body}`,
  };
}
