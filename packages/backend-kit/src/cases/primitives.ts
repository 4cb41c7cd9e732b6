import { call, type FunctionName } from "@sem/core";
import { PRIMITIVES, type Primitive } from "@sem/core/driver";
import type { Case, Trial } from "../harness/trial.js";

const [NAN, INF] = [Number.NaN, Infinity];

/** Runs one primitive on columns of arguments. Its error may be `epsilons` of the result, or of `floor` if that is more. */
async function check(
  trial: Trial,
  name: Primitive,
  columns: readonly ArrayLike<number>[],
  epsilons: number,
  floor: (argument: number) => number = () => 0,
): Promise<void> {
  const shape = [columns[0].length];
  const args = columns.map((column) => Float64Array.from(column, Math.fround));
  const fields = await Promise.all(args.map((values) => trial.field({ shape, planes: [values] })));
  const result = await trial.blank(shape);
  trial.own(trial.backend.kernel(result, { assign: [[result, call(name as FunctionName, ...fields)]] })).run();
  const expected = args[0].map((a, k) => PRIMITIVES[name](a, args[1]?.[k], args[2]?.[k]));
  const slack = (k: number): number => epsilons * trial.epsilon * Math.max(Math.abs(expected[k]), floor(args[0][k]));
  trial.near(await result.read(), expected, slack, name);
}

/** The 18 real operations. */
export const PRIMITIVE_CASES: Readonly<Record<string, Case>> = {
  async "does arithmetic"(trial) {
    const column = (): Float64Array => trial.random.values(203).map((value, k) => value * 10 ** ((k % 9) - 4));
    for (const name of ["add", "sub", "mul", "div"] as const) await check(trial, name, [column(), column()], 3);
    for (const name of ["min", "max", "less"] as const) await check(trial, name, [column(), column()], 0);
    for (const name of ["neg", "abs", "floor"] as const) await check(trial, name, [column()], 0);
    await check(trial, "floor", [[-2, -0.5, 0, 3, 2 ** 23 - 0.5, 2 ** 40, -(2 ** 70)]], 0);
    await check(trial, "sqrt", [[0, ...column().map(Math.abs)]], 3);
    await check(trial, "select", [column().map((value) => Math.max(value, 0)), column(), column()], 0);
  },

  async "computes elementary functions to rounding"(trial) {
    const column = (scale: number): Float64Array => trial.random.values(1001).map((value) => scale * value);
    for (const name of ["sin", "cos"] as const) {
      for (const scale of [7, 3000]) await check(trial, name, [column(scale)], 4, () => 1);
      await check(trial, name, [[0, ...column(1e-3)]], 4);
      // Rounding has already moved a large angle by ε times itself.
      await check(trial, name, [column(1e7)], 4, Math.abs);
    }
    await check(trial, "exp", [[0, ...column(2)]], 8);
    await check(trial, "exp", [column(80)], 160);
    await check(trial, "log", [[1, ...column(80).map(Math.exp)]], 8);
    await check(trial, "log", [column(0.01).map(Math.exp)], 8);
    await check(trial, "atan2", [column(5), column(5)], 8, () => 1);
    // biome-ignore format: a table
    await check(trial, "atan2", [[0, 0, 1, -1, 0], [1, -1, 0, 0, 0]], 4);
  },

  async "tells and passes on values that are not finite"(trial) {
    await check(trial, "finite", [[0, 1, -3e38, INF, -INF, NAN]], 0);
    // biome-ignore format: a table
    const pairs = [[NAN, 1, NAN, INF, -INF, 2], [1, NAN, NAN, 1, 1, 2]];
    for (const name of ["min", "max", "less", "add"] as const) await check(trial, name, pairs, 0);
    // biome-ignore format: a table
    await check(trial, "select", [[1, 0, -2], [5, NAN, 5], [NAN, 7, INF]], 0);
    // biome-ignore format: a table
    await check(trial, "div", [[1, -1, 0], [0, 0, 0]], 0);
    await check(trial, "sqrt", [[-1, NAN, INF]], 0);
    await check(trial, "log", [[-1, 0, NAN, INF]], 0);
    await check(trial, "exp", [[-1000, -INF, 1000, INF, NAN]], 0);
    for (const name of ["sin", "cos"] as const) await check(trial, name, [[INF, NAN]], 0);
  },
};
