import type { Limits } from "../device/limits.js";
import { times, unroll } from "../wgsl/shader.js";
import { type Blocks, lineFlops, partOf } from "./blocks.js";
import { multiplied } from "./multiplier.js";
import { type LineKernel, type PassSpec, storeAt } from "./pass.js";
import { sumsOf } from "./sums.js";
import { fitTiles, type Tiles, threadsOf } from "./tiles.js";

/**
 * A dense product, tiled through the workgroup's memory. A thread keeps 4×4 blocks of the result in registers, and adds
 * an outer product of two vec4 to each for every column.
 *
 * The four lines of a vec4 lie a quarter of a tile apart, and so do the four rows, so that neighbouring threads touch
 * neighbouring addresses. The odd block is shifted by `fixed`, so that index k of both blocks belongs to point k and
 * its partner: folding happens as a tile is loaded, and unfolding as the result is stored.
 */
export function tiledKernel(spec: PassSpec, matrix: Blocks, wanted: Tiles, limits: Limits): LineKernel {
  const { view, planes } = spec;
  const { blocks, mirror, parts } = matrix;
  const { rows, columns } = blocks[0];
  const [matrixTiles, fieldTiles] = [blocks.length * parts, blocks.length * planes];
  const demand = { rows, lines: view.outer * view.inner, planes, matrixTiles, fieldTiles };
  const tiles = fitTiles(wanted, demand, limits);
  const [rowTiles, steps] = [Math.ceil(rows / tiles.rows), Math.ceil(columns / tiles.depth)];
  const packed = pack(matrix, tiles, rowTiles, steps);
  const packedBytes = packed.byteLength;
  const flops = planes * lineFlops(matrix);
  const lineTiles = (lines: number): number => Math.ceil(lines / tiles.lines);
  const sums = sumsOf(spec, matrix, tiles);
  return {
    name: `tiled${parts === 2 ? " complex" : ""}${mirror ? " even/odd" : ""}`,
    threads: threadsOf(tiles),
    matrix: packed,
    matrixType: "vec4f",
    words: {
      rowTiles,
      steps,
      blockRows: rows,
      blockColumns: columns,
      firstPair: mirror?.fixed ?? 0,
      pairs: mirror?.odd.rows ?? 0,
    },
    groups: (lines) => rowTiles * lineTiles(lines),
    cost: (lines) => ({
      flops: lines * flops,
      bytes: 4 * planes * lines * view.columns * rowTiles + packedBytes * lineTiles(lines),
    }),
    declarations: `
const THREADS = ${threadsOf(tiles)}u;
const DEPTH = ${tiles.depth}u;
const ROW_VECTORS = ${tiles.rows / 4}u;
const LINE_VECTORS = ${tiles.lines / 4}u;
const ROW_THREADS = ${tiles.rows / tiles.threadRows}u;
const LINE_THREADS = ${tiles.lines / tiles.threadLines}u;
const MATRIX_TILE = ${matrixTiles}u * DEPTH * ROW_VECTORS;
var<workgroup> matrixTile: array<vec4f, MATRIX_TILE>;
var<workgroup> fieldTile: array<vec4f, ${fieldTiles}u * DEPTH * LINE_VECTORS>;
var<workgroup> starts: array<vec4u, LINE_VECTORS>;
fn isPaired(k: u32) -> bool { return k - given.firstPair < given.pairs; }
fn image(k: u32) -> u32 { return given.rows - 1u + given.firstPair - k; }
fn oddPlace(k: u32) -> u32 { return given.blockRows + k - given.firstPair; }
${unroll(planes, (p) => `fn gather${p}(at: vec4u) -> vec4f { return vec4f(${times(4, (c) => `source${p}[at[${c}]]`)}); }`)}
${storeFunction(spec, matrix)}`,
    body: `
let rowTile = group % given.rowTiles;
let firstLine = group / given.rowTiles * 4u * LINE_VECTORS;
// Along the last axis it is the points of a line that are neighbours in memory, not the lines.
let last = given.inner == 1u;
let rowThread = select(thread / LINE_THREADS, thread % ROW_THREADS, last);
let lineThread = select(thread % LINE_THREADS, thread / ROW_THREADS, last);
for (var v = thread; v < LINE_VECTORS; v += THREADS) {
  let line = min(firstLine + v + vec4u(0u, 1u, 2u, 3u) * LINE_VECTORS, vec4u(given.lines - 1u));
  starts[v] = vec4u(${times(4, (c) => `lineStart(line[${c}], given.columns)`)});
}
${sums.declare}
for (var stage = 0u; stage < given.steps; stage++) {
  workgroupBarrier();
  let firstEntry = (rowTile * given.steps + stage) * MATRIX_TILE;
  for (var t = thread; t < MATRIX_TILE; t += THREADS) { matrixTile[t] = matrix[firstEntry + t]; }
  for (var t = thread; t < DEPTH * LINE_VECTORS; t += THREADS) {
    let d = select(t / LINE_VECTORS, t % DEPTH, last);
    let v = select(t % LINE_VECTORS, t / DEPTH, last);
    let k = stage * DEPTH + d;
    ${unroll(planes, (p) => loadPlane(matrix, planes, p))}
  }
  workgroupBarrier();
  for (var d = 0u; d < DEPTH; d++) {
${sums.update}
  }
}
${sums.store}`,
  };
}

/** The order is [row tile][stage][block][part][column][row vector][4], padded with zeros. */
function pack({ blocks, mirror, parts }: Blocks, tiles: Tiles, rowTiles: number, steps: number): Float32Array {
  const { rows, depth } = tiles;
  const tile = blocks.length * parts * depth * rows;
  const packed = new Float32Array(rowTiles * steps * tile);
  for (const [b, block] of blocks.entries()) {
    const shift = b * (mirror?.fixed ?? 0);
    for (let part = 0; part < parts; part++) {
      const values = partOf(block, part);
      for (let i = 0; i < block.rows; i++) {
        const row = (i + shift) % rows;
        const place = 4 * (row % (rows / 4)) + Math.floor(row / (rows / 4));
        const start = Math.floor((i + shift) / rows) * steps * tile + (b * parts + part) * depth * rows + place;
        for (let j = 0, k = shift; j < block.columns; j++, k++) {
          packed[start + Math.floor(k / depth) * tile + (k % depth) * rows] = values[i * block.columns + j];
        }
      }
    }
  }
  return packed;
}

/** Puts point k of four lines into the field's tile, or its even and its odd share. */
function loadPlane({ mirror }: Blocks, planes: number, p: number): string {
  const put = (b: number, value: string): string =>
    `fieldTile[(${b * planes + p}u * DEPTH + d) * LINE_VECTORS + v] = ${value};`;
  const get = (name: string, condition: string, point: string): string =>
    `var ${name} = vec4f(); if (${condition}) { ${name} = gather${p}(starts[v] + ${point} * given.inner); }`;
  const own = get("own", "k < given.blockColumns", "k");
  if (!mirror) return `{ ${own} ${put(0, "own")} }`;
  const other = get("other", "isPaired(k)", mirror.foldsInput ? "image(k)" : "oddPlace(k)");
  const [even, odd] = mirror.foldsInput
    ? ["own + other", "select(vec4f(), own - other, isPaired(k))"]
    : ["own", "other"];
  return `{ ${own} ${other} ${put(0, even)} ${put(1, odd)} }`;
}

/** `store` takes row `row` of each block's result for one line, as a vec2f of the planes. */
function storeFunction(spec: PassSpec, { mirror }: Blocks): string {
  const values = times(spec.planes, (p) => `value[${p}]`);
  const [scale, results] = spec.multiplier ? multiplied("scaled", "level + spectrum[row]", values) : ["", values];
  const [first, place, second] = mirror?.unfoldsOutput
    ? ["select(even, even + odd, isPaired(row))", "image(row)", "even - odd"]
    : ["even", "oddPlace(row)", "odd"];
  return `fn put(start: u32, level: f32, row: u32, value: vec2f) {
  ${scale} ${storeAt(spec, "start + row * given.inner", results)}
}
fn store(start: u32, level: f32, row: u32, even: vec2f, odd: vec2f) {
  if (row < given.blockRows) { put(start, level, row, ${first}); }
  ${mirror ? `if (isPaired(row)) { put(start, level, ${place}, ${second}); }` : ""}
}`;
}
