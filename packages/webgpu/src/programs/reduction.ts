import { functionsFor } from "../wgsl/functions.js";
import { type Shader, times, unroll } from "../wgsl/shader.js";

export const THREADS = 64;
/** The terms that one thread adds in a row. */
export const RUN = 16;
/** The terms of one workgroup. */
export const GROUP_TERMS: number = THREADS * RUN;
/** The reductions that share the workgroup's memory at one time. */
const ROUND = 32;
/** The extra word keeps the rows on different banks. */
const ROW = THREADS + 1;

export function emptyTotal(op: "sum" | "max"): string {
  return op === "sum" ? "0.0" : "fromBits(SIGN | INFINITY)";
}

/**
 * Code that reduces the threads' `total0`, `total1`, … over the workgroup, and stores reduction r at
 * `totals[${place} + r]`. `isSum` is an expression of r. One thread takes each reduction, as a tree of 4 × 4 × 4, so
 * that a round of 32 reductions needs only two barriers.
 */
export function groupTotals(count: number, place: string, isSum: string): Pick<Shader, "declarations" | "body"> {
  const declarations = `
var<workgroup> shares: array<f32, ${Math.min(count, ROUND) * ROW}>;
fn combine(adds: bool, a: f32, b: f32) -> f32 { return select(maximum(a, b), a + b, adds); }
fn combineFour(adds: bool, v: vec4f) -> f32 { return combine(adds, combine(adds, v.x, v.y), combine(adds, v.z, v.w)); }
fn combineRow(adds: bool, row: u32) -> f32 {
  var sixteens: vec4f;
  for (var a = 0u; a < 4u; a++) {
    var fours: vec4f;
    for (var b = 0u; b < 4u; b++) {
      let at = row * ${ROW}u + 16u * a + 4u * b;
      fours[b] = combineFour(adds, vec4f(shares[at], shares[at + 1u], shares[at + 2u], shares[at + 3u]));
    }
    sixteens[a] = combineFour(adds, fours);
  }
  return combineFour(adds, sixteens);
}`;
  const rounds = times(Math.ceil(count / ROUND), (round) => {
    const first = round * ROUND;
    const size = Math.min(ROUND, count - first);
    return `${unroll(size, (k) => `shares[${k * ROW}u + thread] = total${first + k};`)}
workgroupBarrier();
if (thread < ${size}u) {
  let r = ${first}u + thread;
  totals[${place} + r] = combineRow(${isSum}, thread);
}`;
  });
  return { declarations, body: rounds.join("\nworkgroupBarrier();\n") };
}

/**
 * The next level of the tree. `parts` has `count` rows of `width` reductions, of which the first `sums` are sums. Each
 * workgroup reduces up to 1024 rows of one column.
 */
export function foldShader(): Shader {
  const { declarations, body } = groupTotals(1, "given.firstTotal + group", "adds");
  return {
    name: "fold",
    threads: THREADS,
    words: ["count", "width", "sums", "firstTotal"],
    scalars: 0,
    bindings: [{ name: "parts" }, { name: "totals", writes: true }],
    declarations: functionsFor("") + declarations,
    body: `let column = group % given.width;
let first = group / given.width * ${GROUP_TERMS}u;
let adds = column < given.sums;
var total0 = select(${emptyTotal("max")}, ${emptyTotal("sum")}, adds);
for (var row = first + thread; row < min(first + ${GROUP_TERMS}u, given.count); row += ${THREADS}u) {
  total0 = combine(adds, total0, parts[row * given.width + column]);
}
${body}`,
  };
}
