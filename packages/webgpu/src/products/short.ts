import { sizeOf } from "@sem/core/driver";
import { times } from "../wgsl/shader.js";
import { type Blocks, lineFlops, partOf, termsOf } from "./blocks.js";
import { multiplied } from "./multiplier.js";
import { type LineKernel, type PassSpec, storeAt } from "./pass.js";

/** The longest axis that counts as short. */
export const SHORT_AXIS = 16;
/** The most numbers that a thread holds. */
export const REGISTERS = 64;
const THREADS = 64;

/** A matrix along one of the block's axes, or the pass's multiplier. */
export type Stage = { readonly axis: number; readonly matrix: Blocks } | "multiplier";

/** The expression of each plane at one point. */
type Point = readonly string[];

/**
 * Products along short axes. Each thread loads a whole block of neighbouring axes, of shape `block`, into registers, and
 * takes it through all `stages` in unrolled code: one trip through memory, without a barrier.
 */
export function shortKernel(spec: PassSpec, block: readonly number[], stages: readonly Stage[]): LineKernel {
  const { view, planes } = spec;
  const code = new Code();
  const entries: number[] = [];
  let flops = 0;
  let points: Point[] = times(view.columns, (k) =>
    times(planes, (p) => code.name(`source${p}[start + ${k}u * given.inner]`)),
  );
  for (const stage of stages) {
    if (stage === "multiplier") {
      points = multiplyPoints(code, points, spec.multiplier?.long === true);
      continue;
    }
    const [length, inner] = [block[stage.axis], sizeOf(block.slice(stage.axis + 1))];
    const multiply = lineProduct(code, stage.matrix, entries);
    const next: Point[] = [];
    for (let line = 0; line < points.length / length; line++) {
      const [o, i] = [Math.floor(line / inner), line % inner];
      const result = multiply(times(length, (k) => points[(o * length + k) * inner + i]));
      for (const [k, point] of result.entries()) next[(o * result.length + k) * inner + i] = point;
      flops += planes * lineFlops(stage.matrix);
    }
    points = next;
  }
  const groups = (lines: number): number => Math.ceil(lines / THREADS);
  return {
    name: "short",
    threads: THREADS,
    matrix: Float32Array.from(entries),
    matrixType: "vec4f",
    groups,
    cost: (lines) => ({
      flops: lines * flops,
      bytes: 4 * (planes * lines * view.columns + entries.length * groups(lines)),
    }),
    declarations: "",
    body: `let line = group * ${THREADS}u + thread;
if (line >= given.lines) { return; }
let start = lineStart(line, given.columns);
${code.statements.join("\n")}
let place = lineStart(line, given.rows);
${points.map((point, k) => storeAt(spec, `place + ${k}u * given.inner`, point)).join("\n")}`,
  };
}

/** Straight-line code. */
class Code {
  readonly statements: string[] = [];

  /** Computes a value once, and gives its name. */
  name(value: string): string {
    const name = `t${this.statements.length}`;
    this.statements.push(`let ${name} = ${value};`);
    return name;
  }
}

/** A long multiplier runs in a loop, so that its code is not repeated for each point. */
function multiplyPoints(code: Code, points: readonly Point[], loops: boolean): Point[] {
  const level = code.name("lineLevel(line)");
  if (loops) {
    code.statements.push(
      `var held = array(${points.map(([re, im = "0.0"]) => `vec2f(${re}, ${im})`)});`,
      `for (var k = 0u; k < ${points.length}u; k++) { held[k] = multiply(${level} + spectrum[k], held[k]); }`,
    );
    return points.map((point, k) => point.map((_, p) => code.name(`held[${k}][${p}]`)));
  }
  return points.map((point, k) => {
    const [statement, values] = multiplied(`scaled${k}`, `${level} + spectrum[${k}]`, point);
    code.statements.push(statement);
    return values;
  });
}

/** Appends the matrix to `entries`, in vec4 of four rows, and gives a function that writes the code for one line. */
function lineProduct(code: Code, { blocks, mirror, parts }: Blocks, entries: number[]): (line: Point[]) => Point[] {
  const products = blocks.map((block) => {
    const { rows, columns } = block;
    const loadVector = (part: number, r: number, column: number): string => {
      const values = partOf(block, part);
      entries.push(...times(4, (c) => values[(4 * r + c) * columns + column] ?? 0));
      return code.name(`matrix[${entries.length / 4 - 1}]`);
    };
    const vectors = times(Math.ceil(rows / 4), (r) => times(parts, (q) => times(columns, (k) => loadVector(q, r, k))));
    return (line: Point[]): Point[] => {
      const sums = vectors.map((vector) =>
        line[0].map((_, p) => {
          const terms = termsOf(p, parts).flatMap(({ part, from, sign }) =>
            line.map((point, k) => `${sign} ${vector[part][k]} * ${point[from]}`),
          );
          return code.name(terms.join(" ").slice("+ ".length));
        }),
      );
      return times(rows, (row) => sums[row >> 2].map((sum) => `${sum}[${row & 3}]`));
    };
  });
  if (!mirror) return products[0];
  const { fixed, even, odd, foldsInput, unfoldsOutput } = mirror;
  const last = even.rows + odd.rows - 1;
  const butterfly = (a: Point, b: Point): Point[] =>
    ["+", "-"].map((sign) => a.map((value, p) => code.name(`${value} ${sign} ${b[p]}`)));
  return (line) => {
    const [evens, odds] = [line.slice(0, even.rows), line.slice(even.rows)];
    for (let j = 0; foldsInput && j < odd.rows; j++) {
      [evens[fixed + j], odds[j]] = butterfly(line[fixed + j], line[last - j]);
    }
    const halves = [...products[0](evens), ...products[1](odds)];
    const result = [...halves];
    for (let j = 0; unfoldsOutput && j < odd.rows; j++) {
      [result[fixed + j], result[last - j]] = butterfly(halves[fixed + j], halves[even.rows + j]);
    }
    return result;
  };
}
