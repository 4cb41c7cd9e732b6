import type { Matrix } from "@sem/core";
import { multiplied, type Symmetry } from "../harness/oracle.js";
import type { Case, Trial } from "../harness/trial.js";

/** Short, odd and long axes, in the first, a middle and the last place. */
// biome-ignore format: a table
const SHAPES: readonly (readonly number[])[] = [[1], [130], [1, 9], [67, 2], [5, 33, 18], [3, 4, 5, 2, 3]];

/** The rounding that a sum of up to a few hundred terms may have. */
const EPSILONS = 40;

/** Applies the matrix into another field, added to one, and in place if it is square. */
async function check(trial: Trial, shape: readonly number[], axis: number, matrix: Matrix): Promise<void> {
  const { backend, random } = trial;
  const what = `${matrix.rows}×${matrix.columns} along axis ${axis} of ${shape.join("×")}`;
  const complex = matrix.imaginary !== undefined;
  const array = random.array(shape, complex);
  const expected = multiplied(array, axis, matrix);
  const [input, output] = [await trial.field(array), await trial.blank(expected.shape, complex)];
  const product = trial.own(backend.product(input, { axis, matrix }));
  product.apply(input, output);
  await trial.holds(output, expected, EPSILONS, what);
  await trial.holds(input, array, 0, `the input of ${what}`);

  trial.own(backend.product(input, { axis, matrix, accumulate: true })).apply(input, output);
  const doubled = { ...expected, planes: expected.planes.map((plane) => plane.map((value) => 2 * value)) };
  await trial.holds(output, doubled, EPSILONS, `${what}, accumulated`);
  if (matrix.rows !== matrix.columns) return;
  product.apply(input);
  await trial.holds(input, expected, EPSILONS, `${what}, in place`);
}

function alongEachAxis(matrixOf: (trial: Trial, length: number) => Matrix): Case {
  return async (trial) => {
    for (const shape of SHAPES) {
      for (const [axis, length] of shape.entries()) await check(trial, shape, axis, matrixOf(trial, length));
    }
  };
}

/** Products along one axis. */
export const PRODUCT_CASES: Readonly<Record<string, Case>> = {
  "multiplies by square matrices": alongEachAxis(({ random }, n) => random.dense(n, n)),
  "multiplies by rectangular matrices": alongEachAxis(({ random }, n) => random.dense(random.whole(1, n + 9), n)),
  "multiplies by sparse matrices": alongEachAxis(({ random }, n) => random.band(n, n, random.whole(0, 6))),
  "multiplies by sparse rectangular matrices": alongEachAxis(({ random }, n) =>
    random.band(random.whole(1, 2 * n), n, 1),
  ),

  async "multiplies by complex matrices"(trial) {
    await check(trial, [6, 19], 1, trial.random.dense(19, 19, true));
    await check(trial, [6, 19], 0, trial.random.dense(11, 6, true));
  },

  async "multiplies by mirror-symmetric matrices"(trial) {
    for (const symmetry of ["rows", "columns", "centre"] satisfies Symmetry[]) {
      for (const [axis, n] of [3, 38, 21, 70].entries()) {
        for (const fixed of [0, 1]) {
          await check(trial, [5, 3, 7].with(axis % 3, n), axis % 3, trial.random.mirrored(n, symmetry, fixed));
        }
      }
    }
  },

  async "multiplies along a long axis"(trial) {
    await check(trial, [100_003], 0, trial.random.band(100_003, 100_003, 2));
    await check(trial, [3, 1100], 1, trial.random.dense(1100, 1100));
    await check(trial, [601, 5], 0, trial.random.mirrored(601, "rows", 0));
  },

  async "multiplies many lines"(trial) {
    const shape = [41, 53, 47];
    for (const [axis, n] of shape.entries()) await check(trial, shape, axis, trial.random.dense(n, n));
  },

  async "keeps a NaN within its line"(trial) {
    const array = trial.random.array([9, 11]);
    const matrix = trial.random.dense(11, 11);
    array.planes[0][4 * 11] = Number.NaN;
    const field = await trial.field(array);
    trial.own(trial.backend.product(field, { axis: 1, matrix })).apply(field);
    trial.near(await field.read(), multiplied(array, 1, matrix).planes[0], () => 100 * trial.epsilon, "the lines");
  },
};
