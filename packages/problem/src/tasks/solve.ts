import { isComplex } from "@sem/core";
import { solve, solveArrays } from "@sem/schrodinger";
import { checkExact, EXACT_KEYS, measureError } from "../exact.js";
import { FORMULA, required } from "../file/schema.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import { PROBE_KEYS, planProbes, readProbes } from "../probes.js";
import type { Task } from "./task.js";

const KEYS = {
  ...OPERATOR_KEYS,
  source: required(FORMULA, "The right-hand side of Hu = source."),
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
    const source = formulas.expression("source", file.source);
    const formula = file.exact === undefined ? undefined : formulas.expression("exact", file.exact);
    const probes = file.probes && planProbes(file.probes, setting);
    const iteration = planIteration(file, formulas);
    return {
      arrays: solveArrays({ shape, separable: operator.separable, complex: isComplex(source) }),
      async run({ grid, scope, stopwatch, control, warnings }) {
        const exact =
          formula === undefined ? undefined : await stopwatch.time("setup", () => checkExact(grid, formula, warnings));
        const H = await stopwatch.time("setup", async () => scope.own(await operator.build(grid)));
        stopwatch.announce("compute");
        const found = scope.keep(await solve(H, source, { ...iteration, ...control }));
        stopwatch.add(found.seconds);
        warnings.push(...found.notes);
        const { solution, checked } = found;
        const values = await stopwatch.time("check", async () => ({
          ...(exact && { error: await measureError(grid, solution, exact) }),
          ...(probes && { probes: await readProbes(grid, solution, probes) }),
          checked,
        }));
        return { convergence: found, values, fields: [solution] };
      },
    };
  },
};
