import { InputError, requireInteger } from "@sem/core";
import { lowestStates, lowestStatesArrays } from "@sem/eig";
import { optional, WHOLE } from "../file/schema.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import type { Task } from "./task.js";

const KEYS = {
  ...OPERATOR_KEYS,
  states: optional(WHOLE, "How many of the lowest states to find, counted with multiplicity. The default is 1."),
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
    return {
      arrays: operator.arrays + lowestStatesArrays({ count, separable: operator.separable }),
      ...(count > 1 && { purpose: `finding ${count} states` }),
      async run({ grid, scope, stopwatch, control }) {
        const H = await stopwatch.time("setup", async () => scope.own(await operator.build(grid)));
        const found = await stopwatch.time("compute", async () =>
          scope.keep(await lowestStates(H, { count, ...iteration, ...control })),
        );
        const { values: eigenvalues, residuals, states } = found;
        return { convergence: found, values: { eigenvalues, residuals }, fields: states };
      },
    };
  },
};
