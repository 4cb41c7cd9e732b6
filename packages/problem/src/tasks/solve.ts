import type { Expression } from "@sem/core";
import { closedGrid } from "@sem/poisson";
import { planBoundary } from "../boundary.js";
import { checkExact, EXACT_KEYS, measureError } from "../exact.js";
import { optional, word } from "../file/schema.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { GENERAL_KEYS, planGeneralSolver } from "../linear/general.js";
import { planHamiltonianSolver } from "../linear/hamiltonian.js";
import { NONLINEAR_KEYS, planNonlinearSolver } from "../nonlinear.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import { PROBE_KEYS, planProbes, readProbes } from "../probes.js";
import { isLocalized } from "../scatter.js";
import { planSource, SOURCE_KEYS } from "../source.js";
import type { Task } from "./task.js";

const KEYS = {
  ...OPERATOR_KEYS,
  ...GENERAL_KEYS,
  ...SOURCE_KEYS,
  ...NONLINEAR_KEYS,
  method: optional(
    word(["direct", "pcg", "amp-pcg", "minres"]),
    "The algorithm. The default is direct if H is separable, pcg if it is positive definite, and otherwise minres. amp-pcg is pcg with a precision that falls with the residual.",
  ),
  preconditioner: optional(
    word(["separable", "laplacian", "potential-sandwich", "remainder-sandwich"]),
    "What preconditions the iteration. The default, separable, is the best; the others are for comparison.",
  ),
  ...EXACT_KEYS,
  ...PROBE_KEYS,
  ...ITERATION_KEYS,
} as const;

/** Hu = source, or Hu + f(u) = source. */
export const solveTask: Task<typeof KEYS> = {
  keys: KEYS,
  plan(file, setting) {
    const { formulas } = setting;
    const source = planSource(file, formulas);
    const boundary = planBoundary(setting);
    const formula = file.exact === undefined ? undefined : formulas.expression("exact", file.exact);
    const probes = planProbes(file, setting);
    const { method, preconditioner } = file;
    const iteration = planIteration(file, formulas);
    const general =
      planNonlinearSolver(file, setting, source, boundary, iteration) ??
      planGeneralSolver(file, setting, source, boundary, iteration);
    const options = { ...iteration, method, preconditioner };
    const solver = general ?? planHamiltonianSolver(setting, planOperator(file, setting), source, boundary, options);
    return {
      arrays: solver.arrays,
      features: [...(boundary?.formulas ?? []), ...(general?.formulas ?? [])],
      async run(context) {
        const { scope, stopwatch, warnings, inspect } = context;
        const whole = boundary ? closedGrid(context.grid) : context.grid;
        const exact =
          formula === undefined
            ? undefined
            : await stopwatch.time("setup", async () =>
                checkExact(whole, await formulas.on(whole, formula, scope), warnings),
              );
        const { convergence, solution, grid, H, values: own } = await solver.run(context);
        // Noise is not meant to be resolved.
        const given = source.values();
        if (typeof given !== "function") {
          const walls = !exact && !boundary && !general && (await isLocalized(given as Expression, grid));
          await inspect?.(H, [solution], walls, grid);
        }
        const values = await stopwatch.time("check", async () => ({
          ...(exact && { error: await measureError(grid, solution, exact) }),
          ...(await readProbes(grid, solution, probes)),
          ...own,
        }));
        return { convergence, values, fields: [solution], grid };
      },
    };
  },
};
