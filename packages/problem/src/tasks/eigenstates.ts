import { type Field, InputError, type RunOptions } from "@sem/core";
import { requireInteger } from "@sem/core/internal";
import { type Eigenstates, lowestStates } from "@sem/eig";
import { lowestStatesArrays } from "@sem/eig/internal";
import { energyParts, exchange, type Hamiltonian } from "@sem/schrodinger";
import { iterate } from "../checkpoints/iterate.js";
import { COARSE_KEYS, coarseToFine, planCoarse } from "../coarse.js";
import { EXCHANGE_KEYS, planExchange } from "../exchange.js";
import { optional, REAL, section, WHOLE, word } from "../file/schema.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OBSERVABLE_KEYS, type Observables, planObservables } from "../observables.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import type { Result } from "../result.js";
import { COUPLING_KEYS, planCouplings } from "../terms/coupling.js";
import type { Task } from "./task.js";

/** The fields that `energyParts` takes, which is more than the observables do. */
const ENERGY_FIELDS = 2;

const KEYS = {
  ...OPERATOR_KEYS,
  ...COUPLING_KEYS,
  ...EXCHANGE_KEYS,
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
  ...OBSERVABLE_KEYS,
  ...COARSE_KEYS,
  ...ITERATION_KEYS,
} as const;

/** The lowest eigenpairs of H. */
export const eigenstatesTask: Task<typeof KEYS> = {
  keys: KEYS,
  plan(file, setting) {
    const { formulas } = setting;
    const operator = planOperator(file, setting, planCouplings(file, setting).terms);
    const iteration = planIteration(file, formulas);
    const symmetry = planExchange(file, setting);
    const count = formulas.whole("states", file.states ?? 1);
    requireInteger("states", count, 1);
    if (count > (symmetry?.dimension ?? setting.unknowns)) {
      const room = symmetry ? `${symmetry.dimension} ${symmetry.symmetry} states` : `${setting.unknowns} unknowns`;
      throw new InputError("states", `is ${count}, but the grid has ${room}; ask for fewer, or refine it.`);
    }
    const { method } = file;
    const inverse =
      file.inverse &&
      Object.fromEntries(
        Object.entries(file.inverse).map(([key, value]) => [key, formulas.real(`inverse.${key}`, value)]),
      );
    const observables = planObservables(file, setting);
    const { separable, coupled, parts } = operator;
    const asked = planCoarse(file, setting);
    const coarse = separable && !method && !symmetry ? [] : asked;
    // One more state than is wanted lets the next grid reorder a close pair that `count` cuts.
    const starts = count > 1 || coupled ? count + 1 : 1;
    const searching = lowestStatesArrays({ count, separable, coupled, restricted: Boolean(symmetry), method, inverse });
    const fields = Math.max(searching, observables ? count + ENERGY_FIELDS : 0) + (coarse.length > 0 ? starts : 0);
    return {
      arrays: operator.arrays + parts * (fields + (symmetry?.fields ?? 0)),
      ...(count > 1 && { purpose: `finding ${count} states` }),
      async run(context) {
        if (coarse.length < asked.length) context.warnings.push("coarse is not used: a separable H needs no start.");
        const meter = await context.stopwatch.time(
          "setup",
          async () => observables && context.scope.own(await observables.prepare(context.grid)),
        );
        let level = 0;
        return coarseToFine(coarse, context, async (here, initial) => {
          const { grid, scope, stopwatch } = here;
          const H = await stopwatch.time("setup", () => operator.build(grid, scope));
          const kind = symmetry && { particles: symmetry.particles, symmetry: symmetry.symmetry };
          const subspace = kind && scope.own(await stopwatch.time("setup", () => exchange(H, kind)));
          const isLast = grid === context.grid;
          const wanted = isLast ? count : Math.min(starts, subspace?.dimension ?? grid.size);
          const options = { count: wanted, method, inverse, initial, subspace, ...iteration };
          const name = isLast ? "eigenstates" : `coarse${level++}`;
          const run = (control: RunOptions): Promise<Eigenstates> => lowestStates(H, { ...options, ...control });
          const found = await stopwatch.time("compute", async () =>
            scope.keep(await iterate(here, { name, H, key: "states", run })),
          );
          subspace?.dispose();
          const { values: eigenvalues, residuals, states, trace } = found;
          if (isLast) await context.inspect?.(H, states);
          const measured = isLast && meter && (await stopwatch.time("check", () => measureStates(H, states, meter)));
          const values = { eigenvalues, residuals, ...(measured && { states: measured }), ...(method && { trace }) };
          return { convergence: found, values, fields: states };
        });
      },
    };
  },
};

async function measureStates(H: Hamiltonian, states: readonly Field[], meter: Observables): Promise<Result["states"]> {
  const measured = [];
  for (const state of states) {
    measured.push({ energies: await energyParts(H, state), observables: await meter.measure(state) });
  }
  return measured;
}
