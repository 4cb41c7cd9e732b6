import { add, call, div, type Expression, type Matrix, mul, variable } from "@sem/core";
import { axisSums, type HostArray, multiplied } from "../harness/oracle.js";
import type { Case, Trial } from "../harness/trial.js";

type Matrices = readonly (Matrix | undefined)[];

/** A multiplier as an expression, and as the real and imaginary parts of its value. */
interface Factor {
  readonly expression: (lambda: Expression) => Expression;
  readonly value: (lambda: number, s: number) => readonly number[];
}

const INVERSE: Factor = { expression: (lambda) => div(1, add(lambda, variable("s"))), value: (x, s) => [1 / (x + s)] };
const PHASE: Factor = {
  expression: (lambda) => call("exp", call("complex", 0, mul(lambda, variable("s")))),
  value: (x, s) => [Math.cos(x * s), Math.sin(x * s)],
};

// biome-ignore format: a table
const SHAPES: readonly (readonly number[])[] = [[1], [77], [1, 6], [45, 34], [19, 36, 23], [3, 4, 2, 3, 5, 2, 3]];

function through(array: HostArray, matrices: Matrices): HostArray {
  return matrices.reduce((result, matrix, axis) => (matrix ? multiplied(result, axis, matrix) : result), array);
}

function scaled({ shape, planes }: HostArray, lambda: Float64Array, { value }: Factor, s: number): HostArray {
  const part = (plane: Float64Array, index: number): Float64Array =>
    plane.map((own, k) => {
      const [re, im = 0] = value(lambda[k], s);
      return re * own + (index === 0 ? -im : im) * (planes[1 - index]?.[k] ?? 0);
    });
  return { shape, planes: planes.map(part) };
}

/** Runs the transform into another field, and at once again in place with another scalar. */
async function check(
  trial: Trial,
  array: HostArray,
  forward: Matrices,
  factor: Factor | undefined,
  backward: Matrices,
): Promise<void> {
  const { shape } = array;
  const spectrum = shape.map((length) => trial.random.values(length).map(Math.abs));
  const multiplier = factor && { spectrum, factor: factor.expression };
  const [input, output] = [await trial.field(array), await trial.blank(shape, array.planes.length === 2)];
  const transform = trial.own(trial.backend.transform(input, { forward, multiplier, backward }));
  transform.apply(input, output, { s: 0.5 });
  transform.apply(input, input, { s: 1.25 });
  const middle = through(array, forward);
  for (const [field, s] of [[output, 0.5] as const, [input, 1.25] as const]) {
    const expected = through(factor ? scaled(middle, axisSums(spectrum), factor, s) : middle, backward);
    await trial.holds(field, expected, 100, `shape ${shape.join("×")}${field === input ? ", in place" : ""}`);
  }
}

/** "Forward, multiply, backward", whether the backend fuses it or not. */
export const TRANSFORM_CASES: Readonly<Record<string, Case>> = {
  async "transforms with a real multiplier"(trial) {
    for (const [k, shape] of SHAPES.entries()) {
      const matrices = (): Matrices => shape.map((n) => trial.random.dense(n, n));
      await check(trial, trial.random.array(shape, k === 3), matrices(), INVERSE, matrices());
    }
  },

  async "transforms through even and odd modes"(trial) {
    for (const [k, shape] of SHAPES.entries()) {
      const [forward, backward] = (["rows", "columns"] as const).map((symmetry) =>
        shape.map((n, axis) => trial.random.mirrored(n, symmetry, (k + axis) % 2)),
      );
      await check(trial, trial.random.array(shape), forward, INVERSE, backward);
      await check(trial, trial.random.array(shape, true), forward, PHASE, backward);
    }
  },

  async "transforms with complex matrices"(trial) {
    const { random } = trial;
    for (const shape of SHAPES) {
      const matrices = shape.map((n, k) => (k % 2 ? random.dense(n, n, true) : random.mirrored(n, "centre", 0, true)));
      await check(trial, random.array(shape, true), matrices, undefined, []);
    }
  },

  async "transforms along some axes only, with any kind of matrix"(trial) {
    const { random } = trial;
    const shape = [12, 9, 14];
    const [dense, band, complex] = [random.dense(9, 9), random.band(14, 14, 2), random.dense(12, 12, true)];
    await check(trial, random.array(shape), [undefined, dense], INVERSE, [undefined, undefined, band]);
    await check(trial, random.array(shape), [], INVERSE, []);
    await check(trial, random.array(shape), [], undefined, []);
    await check(trial, random.array(shape), [], undefined, [undefined, dense, band]);
    await check(trial, random.array(shape, true), [complex, dense], INVERSE, [complex, undefined, band]);
  },
};
