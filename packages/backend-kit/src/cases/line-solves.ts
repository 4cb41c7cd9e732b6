import { type CondensedMatrix, type Matrix, sparseMatrix } from "@sem/core";
import { axisSums, multiplied, type Random } from "../harness/oracle.js";
import type { Case, Trial } from "../harness/trial.js";

/** A positive definite system whose cells have these numbers of modes. Its block matrices are each other's inverse. */
function condensed(random: Random, cells: readonly number[]): CondensedMatrix {
  const starts = cells.map((_, j) => cells.slice(0, j).reduce((sum, modes) => sum + modes + 1, 0));
  const size = cells.reduce((sum, modes) => sum + modes + 1, 0);
  const v = random.values(size);
  // A reflection in each cell, scaled.
  const blocks = (scale: number): CondensedMatrix["forward"] =>
    sparseMatrix(size, size, (put) =>
      starts.forEach((joint, j) => {
        const normal = v.subarray(joint + 1, joint + 1 + cells[j]);
        const square = normal.reduce((sum, value) => sum + value * value, 0);
        for (let i = joint; i <= joint + cells[j]; i++) put(i, i, scale);
        for (const [a, x] of normal.entries()) {
          for (const [b, y] of normal.entries()) put(joint + 1 + a, joint + 1 + b, (-2 * scale * x * y) / square);
        }
      }),
    );
  const positive = (length: number): Float64Array => random.values(length).map((value) => 2 + value);
  const [mass, excess, conductance] = [0, 1, 2].map(() => positive(cells.length));
  const [left, right] = [0, 1].map(() => random.values(size).map((value) => value / 4));
  const matrices = { forward: blocks(2), backward: blocks(0.5) };
  return {
    joints: Int32Array.from(starts),
    ...matrices,
    poles: positive(size),
    left,
    right,
    mass,
    excess,
    conductance,
  };
}

/** The system's matrix at λ = 0, and the factors of λ on its diagonal, in the basis of modes and joints. */
function expanded({ joints, poles, left, right, ...ring }: CondensedMatrix): { matrix: Matrix; masses: Float64Array } {
  const size = poles.length;
  const masses = new Float64Array(size).fill(1);
  const matrix = sparseMatrix(size, size, (put) =>
    joints.forEach((joint, j) => {
      const next = joints[(j + 1) % joints.length];
      /** Adds weight·vvᵀ. */
      const square = (weight: number, v: readonly (readonly [number, number])[]): void => {
        for (const [row, a] of v) for (const [column, b] of v) put(row, column, weight * a * b);
      };
      masses[joint] = ring.mass[j];
      put(joint, joint, ring.excess[j]);
      // biome-ignore format: a table
      square(ring.conductance[j], [[joint, 1], [next, -1]]);
      for (let i = joint + 1; i < (joints[j + 1] ?? size); i++) {
        // biome-ignore format: a table
        square(1 / poles[i], [[i, poles[i]], [joint, -left[i]], [next, -right[i]]]);
      }
    }),
  );
  return { matrix, masses };
}

/** Makes the source of a known solution, and solves for that. */
async function check(trial: Trial, others: readonly number[], axis: number, cells: readonly number[]): Promise<void> {
  const matrix = condensed(trial.random, cells);
  const shape = others.toSpliced(axis, 0, matrix.poles.length);
  const spectrum = shape.map((length) => trial.random.values(length).map(Math.abs));
  const system = expanded(matrix);
  const lambda = axisSums(spectrum.map((values, k) => values.map((value) => (k === axis ? 0.25 : value))));
  const masses = axisSums(shape.map((length, k) => (k === axis ? system.masses : new Float64Array(length))));
  const modes = trial.random.array(shape);
  const [image] = multiplied(modes, axis, system.matrix).planes;
  const planes = [image.map((value, k) => (value + lambda[k] * masses[k] * modes.planes[0][k]) / 3)];
  const input = await trial.field(multiplied({ shape, planes }, axis, matrix.backward));
  const output = await trial.blank(shape);
  const solver = trial.own(trial.backend.lineSolve(input, { axis, matrix, spectrum }));
  for (const target of [output, input]) {
    solver.apply(input, target, { shift: 0.25, scale: 3 });
    await trial.holds(target, multiplied(modes, axis, matrix.backward), 100, `axis ${axis} of ${shape.join("×")}`);
  }
}

/** Banded solves along an axis, whether the backend has its own or not. */
export const LINE_SOLVE_CASES: Readonly<Record<string, Case>> = {
  async "solves banded systems on lines"(trial) {
    await check(trial, [], 0, [5]);
    await check(trial, [3], 0, [2, 19]);
    await check(trial, [7, 9], 1, [9, 0, 3, 8, 1]);
    await check(trial, [5, 13], 2, Array(11).fill(4));
  },
};
