import type { SparseMatrix } from "@sem/core";
import { times, unroll } from "../wgsl/shader.js";
import { partOf, termsOf } from "./blocks.js";
import { multiplied } from "./multiplier.js";
import { type LineKernel, type PassSpec, storeAt } from "./pass.js";

const THREADS = 64;

/** A sparse product, with a thread for each entry of the result. `matrix` holds the rows' starts, then the entries. */
export function sparseKernel(spec: PassSpec, matrix: SparseMatrix): LineKernel {
  const { planes, multiplier } = spec;
  const { rows, rowStart, columnIndex } = matrix;
  const parts = matrix.imaginary ? 2 : 1;
  const count = rowStart[rows];
  const width = 1 + parts;
  const words = new Uint32Array(rows + 1 + width * count);
  const numbers = new Float32Array(words.buffer);
  for (let row = 0; row <= rows; row++) words[row] = rows + 1 + width * rowStart[row];
  for (let k = 0, at = rows + 1; k < count; k++, at += width) {
    words[at] = columnIndex[k];
    for (let part = 0; part < parts; part++) numbers[at + 1 + part] = partOf(matrix, part)[k];
  }
  const update = (p: number): string =>
    termsOf(p, parts)
      .map(({ part, from, sign }) => `sum${p} ${sign}= bitcast<f32>(matrix[k + ${1 + part}u]) * source${from}[at];`)
      .join("\n");
  const sums = times(planes, (p) => `sum${p}`);
  const [scale, results] = multiplier ? multiplied("scaled", "lineLevel(line) + spectrum[row]", sums) : ["", sums];
  return {
    name: "sparse",
    threads: THREADS,
    matrix: words,
    matrixType: "u32",
    groups: (lines) => Math.ceil((lines * rows) / THREADS),
    cost: (lines) => ({ flops: 2 * lines * count * planes * parts, bytes: 4 * lines * count * (planes + width) }),
    declarations: "",
    body: `let place = group * ${THREADS}u + thread;
if (place >= given.lines * given.rows) { return; }
let row = place / given.inner % given.rows;
let o = place / given.inner / given.rows;
let i = place % given.inner;
let line = o * given.inner + i;
${unroll(planes, (p) => `var sum${p} = 0.0;`)}
let end = matrix[row + 1u];
for (var k = matrix[row]; k < end; k += ${width}u) {
  let at = (o * given.columns + matrix[k]) * given.inner + i;
${unroll(planes, update)}
}
${scale} ${storeAt(spec, "place", results)}`,
  };
}
