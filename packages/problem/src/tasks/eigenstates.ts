import { InputError, requireInteger } from "@sem/core";
import { lowestStates, lowestStatesArrays } from "@sem/eig";
import { COARSE_KEYS, coarseToFine, planCoarse } from "../coarse.js";
import { optional, REAL, section, WHOLE, word } from "../file/schema.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import type { Task } from "./task.js";

const KEYS = {
  ...OPERATOR_KEYS,
  states: optional(WHOLE, "How many of the lowest states to find, counted with multiplicity. The default is 1."),
  method: optional(
    word(["lobpcg", "inverse-iteration"]),
    "The iteration to run. By default a separable H takes none, and any other takes lobpcg.",
  ),
  inverse: optional(
    section(
      {
        shift: optional(REAL, "The σ of (H − σ)⁻¹, below the lowest level. By default it is chosen."),
        tolerance: optional(REAL, "The relative residual of each inner solve. By default each gains one digit."),
      },
      "options of inverse iteration, such as { shift: 0 }",
    ),
    "Options of the method inverse-iteration.",
  ),
  ...COARSE_KEYS,
  ...ITERATION_KEYS,
} as const;

/** The lowest eigenpairs of H. */
export const eigenstatesTask: Task<typeof KEYS> = {
  keys: KEYS,
  plan(file, setting) {
    const { formulas, unknowns } = setting;
    const operator = planOperator(file, setting);
    const iteration = planIteration(file, formulas);
    const count = formulas.whole("states", file.states ?? 1);
    requireInteger("states", count, 1);
    if (count > unknowns) {
      throw new InputError(
        "states",
        `is ${count}, but the grid has ${unknowns} unknowns; ask for fewer, or refine it.`,
      );
    }
    const { method } = file;
    const inverse =
      file.inverse &&
      Object.fromEntries(
        Object.entries(file.inverse).map(([key, value]) => [key, formulas.real(`inverse.${key}`, value)]),
      );
    const arrays = operator.arrays + lowestStatesArrays({ count, separable: operator.separable, method, inverse });
    const asked = planCoarse(file, setting);
    const coarse = operator.separable && !method ? [] : asked;
    // One more state than is wanted lets the next grid reorder a close pair that `count` cuts.
    const starts = count > 1 ? count + 1 : 1;
    return {
      arrays: arrays + (coarse.length > 0 ? starts : 0),
      ...(count > 1 && { purpose: `finding ${count} states` }),
      run(context) {
        if (coarse.length < asked.length) context.warnings.push("coarse is not used: a separable H needs no start.");
        return coarseToFine(coarse, context, async ({ grid, scope, stopwatch, control }, initial) => {
          const H = await stopwatch.time("setup", () => operator.build(grid, scope));
          const wanted = grid === context.grid ? count : Math.min(starts, grid.size);
          const options = { count: wanted, method, inverse, initial, ...iteration, ...control };
          const found = await stopwatch.time("compute", async () => scope.keep(await lowestStates(H, options)));
          const { values: eigenvalues, residuals, states, trace } = found;
          if (grid === context.grid) await context.inspect?.(H, states);
          return { convergence: found, values: { eigenvalues, residuals, ...(method && { trace }) }, fields: states };
        });
      },
    };
  },
};
