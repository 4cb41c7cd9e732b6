import { isHalf, type Program, type Reduction, sizeOf } from "@sem/core/driver";
import { functionsFor } from "../wgsl/functions.js";
import { CONVERSIONS, HALF_FUNCTIONS } from "../wgsl/half.js";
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
  const { shape, buffers, instructions, stores } = program;
  const inPack = (k: number, index: string): string => `pack[${packed.indexOf(k)}u * given.count + ${index}]`;
  const load = (k: number): string => {
    const format = buffers[k];
    if (isHalf(format)) return `${CONVERSIONS[format].load}(extractBits(word${k}, 16u * (i % 2u), 16u))`;
    return bound.includes(k) ? `field${k}[given.start + i]` : `bitcast<f32>(${inPack(k, "i")})`;
  };
  const store = (k: number, value: string): string => {
    const format = buffers[k];
    if (isHalf(format))
      return `word${k} = insertBits(word${k}, ${CONVERSIONS[format].store}(${value}), 16u * (i % 2u), 16u);`;
    return bound.includes(k) ? `field${k}[given.start + i] = ${value};` : `${inPack(k, "i")} = bitcast<u32>(${value});`;
  };
  const indices = axes.map((axis) => {
    const stride = Math.min(strideOf(shape, axis), LONGEST_STRIDE);
    return `let index${axis} = (given.index${axis} + (given.phase${axis} + i) / ${stride}u) % ${shape[axis]}u;`;
  });
  const statements = statementsOf(instructions, (leaf) =>
    leaf.op === "load" ? load(leaf.buffer) : `vectors[${vectors.get(leaf.values)}u + index${leaf.axis}]`,
  );
  const updates = reductions.map(({ op, value }, r) =>
    op === "sum" ? `total${r} += v${value};` : `total${r} = maximum(total${r}, v${value});`,
  );
  const bindings: Binding[] = bound.map((k) => ({
    name: `field${k}`,
    type: isHalf(buffers[k]) ? "u32" : "f32",
    writes: stores.some(({ buffer }) => buffer === k),
  }));
  if (packed.length > 0) bindings.push({ name: "pack", type: "u32", writes: true });
  if (vectors.size > 0) bindings.push({ name: "vectors" });
  const reduces = reductions.length > 0;
  if (reduces) bindings.push({ name: "totals", writes: true });
  const sums = reductions.filter(({ op }) => op === "sum").length;
  const ending = reduces
    ? groupTotals(reductions.length, `given.firstTotal + group * ${reductions.length}u`, `r < ${sums}u`)
    : { declarations: "", body: "" };
  const atNode = [
    ...indices,
    statements,
    ...stores.map(({ buffer, value }) => store(buffer, `v${value}`)),
    ...updates,
  ].join("\n");
  const halves = [...bound, ...packed].filter((k) => isHalf(buffers[k]));
  const word = (k: number): string => (bound.includes(k) ? `field${k}[given.start / 2u + pair]` : inPack(k, "pair"));
  const loaded = (k: number): boolean => instructions.some((step) => step.op === "load" && step.buffer === k);
  const byNodes = `for (var i = first + thread; i < end; i += ${THREADS}u) {
${atNode}
}`;
  // Two 16-bit numbers share a word, so one thread takes both nodes.
  const byPairs = `for (var pair = first / 2u + thread; 2u * pair < end; pair += ${THREADS}u) {
${halves.map((k) => `var word${k} = ${loaded(k) ? word(k) : "0u"};`).join("\n")}
for (var i = 2u * pair; i < min(2u * pair + 2u, end); i++) {
${atNode}
}
${stores.flatMap(({ buffer: k }) => (halves.includes(k) ? `${word(k)} = word${k};` : [])).join("\n")}
}`;
  return {
    name: reduces ? "reduction" : "pointwise",
    threads: THREADS,
    words: ["start", "count", "firstTotal", ...axes.flatMap((axis) => [`index${axis}`, `phase${axis}`])],
    scalars: program.scalars,
    bindings,
    declarations: functionsFor(statements) + (halves.length > 0 ? HALF_FUNCTIONS : "") + ending.declarations,
    body: `${reductions.map(({ op }, r) => `var total${r} = ${emptyTotal(op)};`).join("\n")}
let first = group * ${GROUP_TERMS}u;
let end = min(first + ${GROUP_TERMS}u, given.count);
${halves.length > 0 ? byPairs : byNodes}
${ending.body}`,
  };
}
