import type { Expression, RunOptions } from "@sem/core";
import { type Solution, solve, solveArrays } from "@sem/schrodinger";
import { iterate } from "../checkpoints/iterate.js";
import { checkExact, EXACT_KEYS, measureError } from "../exact.js";
import { optional, word } from "../file/schema.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import { PROBE_KEYS, planProbes, readProbes } from "../probes.js";
import { isLocalized } from "../scatter.js";
import { planSource, SOURCE_KEYS } from "../source.js";
import type { Task } from "./task.js";

const KEYS = {
  ...OPERATOR_KEYS,
  ...SOURCE_KEYS,
  method: optional(
    word(["direct", "pcg", "minres"]),
    "The algorithm. The default is direct if H is separable, pcg if it is positive definite, and otherwise minres.",
  ),
  preconditioner: optional(
    word(["separable", "laplacian", "potential-sandwich", "remainder-sandwich"]),
    "What preconditions the iteration. The default, separable, is the best; the others are for comparison.",
  ),
  ...EXACT_KEYS,
  ...PROBE_KEYS,
  ...ITERATION_KEYS,
} as const;

/** Hu = source. */
export const solveTask: Task<typeof KEYS> = {
  keys: KEYS,
  plan(file, setting) {
    const { formulas, shape } = setting;
    const operator = planOperator(file, setting);
    const source = planSource(file, formulas);
    const formula = file.exact === undefined ? undefined : formulas.expression("exact", file.exact);
    const probes = file.probes && planProbes(file.probes, setting);
    const { method, preconditioner } = file;
    const options = { ...planIteration(file, formulas), method, preconditioner };
    return {
      arrays: solveArrays({ shape, separable: operator.separable, complex: source.complex, method, preconditioner }),
      async run(context) {
        const { grid, scope, stopwatch, warnings, inspect } = context;
        const exact =
          formula === undefined ? undefined : await stopwatch.time("setup", () => checkExact(grid, formula, warnings));
        const H = await stopwatch.time("setup", () => operator.build(grid, scope));
        const initial = context.earlier?.foreign ? context.earlier.fields[0] : undefined;
        stopwatch.announce("compute");
        const run = async (control: RunOptions): Promise<Solution> => {
          const solved = await solve(H, source.values(), { ...options, initial, ...control });
          stopwatch.add(solved.seconds);
          return solved;
        };
        const found = scope.keep(await iterate(context, { name: "solve", H, key: "solution", run }));
        warnings.push(...found.notes);
        const { solution, checked, spectrum } = found;
        // Noise is not meant to be resolved.
        const given = source.values();
        if (typeof given !== "function")
          await inspect?.(H, [solution], !exact && isLocalized(given as Expression, grid));
        const values = await stopwatch.time("check", async () => ({
          ...(exact && { error: await measureError(grid, solution, exact) }),
          ...(probes && { probes: await readProbes(grid, solution, probes) }),
          ...(spectrum && { spectrum }),
          checked,
        }));
        return { convergence: found, values, fields: [solution] };
      },
    };
  },
};
