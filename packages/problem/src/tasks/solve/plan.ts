import type { Expression } from "@sem/core";
import { closedGrid } from "@sem/poisson";
import type { TaskPlan } from "../../contract/task.js";
import { planBoundary } from "../../domain/boundary.js";
import type { Setting } from "../../domain/setting.js";
import type { ValuesOf } from "../../file/schema.js";
import { planOperator } from "../../hamiltonian/operator.js";
import { planHamiltonian, SCHRODINGER_PARTS } from "../../hamiltonian/plan.js";
import { planIteration } from "../../iteration/keys.js";
import { checkExact, measureError } from "../../measures/exact.js";
import { planProbes, readProbes } from "../../measures/probes.js";
import { planGeneralSolver } from "./general.js";
import { planHamiltonianSolver } from "./hamiltonian.js";
import type { SOLVE_KEYS } from "./keys.js";
import { isLocalized } from "./localized.js";
import { planNonlinearSolver } from "./nonlinear.js";
import type { SolveValues } from "./result.js";
import { planSource } from "./source.js";

/** Reads the keys, and refuses those that do not go together. */
export function planSolve(file: ValuesOf<typeof SOLVE_KEYS>, setting: Setting): TaskPlan<SolveValues> {
  const { formulas } = setting;
  const source = planSource(file, formulas);
  const boundary = planBoundary(setting);
  const formula = file.exact === undefined ? undefined : formulas.expression("exact", file.exact);
  const probes = planProbes(file, setting);
  const { method, preconditioner } = file;
  const iteration = planIteration(file, formulas);
  const terms = planHamiltonian(SCHRODINGER_PARTS, file, setting);
  const general =
    planNonlinearSolver(file, setting, terms, source, boundary, iteration) ??
    planGeneralSolver(file, setting, terms, source, boundary, iteration);
  const options = { ...iteration, method, preconditioner };
  const solver = general ?? planHamiltonianSolver(setting, planOperator(terms, setting), source, boundary, options);
  return {
    arrays: solver.arrays,
    potential: terms.potential,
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
}
