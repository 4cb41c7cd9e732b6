import { times, unroll } from "../wgsl/shader.js";
import { type Blocks, termsOf } from "./blocks.js";
import type { PassSpec } from "./pass.js";
import type { Tiles } from "./tiles.js";

/**
 * The code for the registers of a thread of the tiled kernel: for block b, plane p, row vector r and line vector l, a
 * mat4x4f with a column for each row.
 */
export function sumsOf(
  spec: PassSpec,
  { blocks, parts }: Blocks,
  tiles: Tiles,
): Record<"declare" | "update" | "store", string> {
  const { planes } = spec;
  const [rowVectors, lineVectors] = [tiles.threadRows / 4, tiles.threadLines / 4];
  const sum = (b: number, p: number, r: number, l: number): string => `sum${b}_${p}_${r}_${l}`;
  const eachSum = (make: (p: number, r: number, l: number) => string): string =>
    unroll(planes, (p) => unroll(rowVectors, (r) => unroll(lineVectors, (l) => make(p, r, l))));
  const rowVector = (r: number): string => `rowThread + ${r}u * ROW_THREADS`;
  const lineVector = (l: number): string => `lineThread + ${l}u * LINE_THREADS`;
  const update = (b: number): string => {
    const entries = (q: number, r: number): string =>
      `let a${q}_${r} = matrixTile[(${b * parts + q}u * DEPTH + d) * ROW_VECTORS + ${rowVector(r)}];`;
    const points = (p: number, l: number): string =>
      `let x${p}_${l} = fieldTile[(${b * planes + p}u * DEPTH + d) * LINE_VECTORS + ${lineVector(l)}];`;
    const outerProducts = (p: number, r: number, l: number): string[] =>
      termsOf(p, parts).map(({ part, from, sign }) => {
        const columns = times(4, (c) => `a${part}_${r}[${c}] * x${from}_${l}`);
        return `${sum(b, p, r, l)} ${sign}= mat4x4f(${columns});`;
      });
    return `{
${unroll(parts, (q) => unroll(rowVectors, (r) => entries(q, r)))}
${unroll(planes, (p) => unroll(lineVectors, (l) => points(p, l)))}
${eachSum((p, r, l) => outerProducts(p, r, l).join("\n"))}
}`;
  };
  const result = (b: number, r: number, l: number): string =>
    `vec2f(${times(2, (p) => (b < blocks.length && p < planes ? `${sum(b, p, r, l)}[0].x` : "0.0"))})`;
  // Each turn of a loop moves the next value to the front. A variable index would push the sums out of the registers.
  const rotate = (r: number, l: number, column: (c: number) => string): string =>
    unroll(blocks.length, (b) =>
      unroll(planes, (p) => `${sum(b, p, r, l)} = mat4x4f(${times(4, (c) => sum(b, p, r, l) + column(c))});`),
    );
  const storeRow = (r: number, l: number): string =>
    `store(start, level, (4u * rowTile + j) * ROW_VECTORS + ${rowVector(r)}, ${result(0, r, l)}, ${result(1, r, l)});
${rotate(r, l, (c) => `[${(c + 1) % 4}]`)}`;
  const store = (l: number): string => `for (var c = 0u; c < 4u; c++) {
  let line = firstLine + ${lineVector(l)} + c * LINE_VECTORS;
  if (line >= given.lines) { break; }
  let start = lineStart(line, given.rows);
  let level = ${spec.multiplier ? "lineLevel(line)" : "0.0"};
  for (var j = 0u; j < 4u; j++) {
${unroll(rowVectors, (r) => storeRow(r, l))}
  }
${unroll(rowVectors, (r) => rotate(r, l, (c) => `[${c}].yzwx`))}
}`;
  return {
    declare: unroll(blocks.length, (b) => eachSum((p, r, l) => `var ${sum(b, p, r, l)} = mat4x4f();`)),
    update: unroll(blocks.length, update),
    store: unroll(lineVectors, store),
  };
}
