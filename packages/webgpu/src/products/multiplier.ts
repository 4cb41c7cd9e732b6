import { type MultiplierSpec, sizeOf } from "@sem/core/driver";
import { functionsFor } from "../wgsl/functions.js";
import { flopsOf, statementsOf } from "../wgsl/instructions.js";

/**
 * A transform's multiplier, for a pass to apply to values that it still has in registers. It declares
 * `lineLevel(line)`, the part of λ that is constant on a line, and `multiply(λ, value)` for a vec2f of the planes. The
 * rest of λ is `spectrum[row]`.
 */
export interface Multiplier {
  readonly spectrum: Float32Array;
  readonly scalars: number;
  readonly declarations: string;
  /** At one node. */
  readonly flops: number;
  /** Whether its code is too long to repeat many times. */
  readonly long: boolean;
}

/** The multiplier of a pass whose lines span the axes from `first` up to `end`. */
export function multiplierAlong({ spectrum, program }: MultiplierSpec, first: number, end: number): Multiplier {
  const { shape, instructions, stores } = program;
  const table = spectrum
    .slice(first, end)
    .reduce((sums: number[], values) => sums.flatMap((sum) => Array.from(values, (value) => sum + value)), [0]);
  const terms = spectrum.flatMap((values, axis) => {
    if (axis >= first && axis < end) return [];
    const [index, stride] = axis < first ? ["o", shape.slice(axis + 1, first)] : ["i", shape.slice(axis + 1)];
    const start = table.length;
    for (const value of values) table.push(value);
    return `spectrum[${start}u + ${index} / ${sizeOf(stride)}u % ${values.length}u]`;
  });
  const inputs = ["level", "value.x", "value.y"];
  const statements = statementsOf(instructions, (leaf) => inputs[leaf.op === "load" ? leaf.buffer : 0]);
  const results = [1, 2].map((plane) => {
    const store = stores.find(({ buffer }) => buffer === plane);
    return store ? `v${store.value}` : inputs[plane];
  });
  const declarations = `${functionsFor(statements)}
fn lineLevel(line: u32) -> f32 {
  let o = given.firstOuter + line / given.inner;
  let i = given.firstInner + line % given.inner;
  return ${terms.join(" + ") || "0.0"};
}
fn multiply(level: f32, value: vec2f) -> vec2f {
${statements}
  return vec2f(${results.join(", ")});
}`;
  const flops = flopsOf(instructions) + 1;
  const long = flops > 16 || instructions.some(({ op }) => ["exp", "log", "sin", "cos", "atan2"].includes(op));
  return { spectrum: Float32Array.from(table), scalars: program.scalars, declarations, flops, long };
}

/** A statement that leaves the multiplied planes in the vec2f `name`, and the expressions of those planes. */
export function multiplied(name: string, level: string, values: readonly string[]): [string, string[]] {
  const statement = `let ${name} = multiply(${level}, vec2f(${values[0]}, ${values[1] ?? "0.0"}));`;
  return [statement, values.map((_, p) => `${name}[${p}]`)];
}
