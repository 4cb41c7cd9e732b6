import { type Field, InputError, type RunOptions, requireInteger } from "@sem/core";
import { type Eigenstates, lowestStates } from "@sem/eig";
import { lowestStatesArrays } from "@sem/eig/internal";
import { energyParts, exchange } from "@sem/schrodinger";
import type { TaskPlan } from "../../contract/task.js";
import type { Setting } from "../../domain/setting.js";
import type { ValuesOf } from "../../file/schema.js";
import { type MeasuredState, termEnergiesOf } from "../../hamiltonian/energies.js";
import { GridOperators } from "../../hamiltonian/grid-operators.js";
import { planOperator } from "../../hamiltonian/operator.js";
import { type HamiltonianPlan, LINEAR_PARTS, planHamiltonian } from "../../hamiltonian/plan.js";
import { coarseToFine, planCoarse } from "../../iteration/coarse.js";
import { iterate } from "../../iteration/iterate.js";
import { planIteration } from "../../iteration/keys.js";
import { type Observables, planObservables } from "../../measures/observables.js";
import { planExchange } from "./exchange.js";
import type { EIGENSTATES_KEYS } from "./keys.js";
import type { EigenstatesValues } from "./result.js";

/** The fields that `energyParts` takes, which is more than the observables do. */
const ENERGY_FIELDS = 2;

/** Reads the keys, and refuses those that do not go together. */
export function planEigenstates(
  file: ValuesOf<typeof EIGENSTATES_KEYS>,
  setting: Setting,
): TaskPlan<EigenstatesValues> {
  const { formulas } = setting;
  const terms = planHamiltonian(LINEAR_PARTS, file, setting);
  const operator = planOperator(terms, setting);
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
  const { separable, coupled, planes } = operator;
  const asked = planCoarse(file, setting);
  const coarse = separable && !method && !symmetry ? [] : asked;
  // One more state than is wanted lets the next grid reorder a close pair that `count` cuts.
  const starts = count > 1 || coupled ? count + 1 : 1;
  const searching = lowestStatesArrays({ count, separable, coupled, restricted: Boolean(symmetry), method, inverse });
  const fields = Math.max(searching, observables ? count + ENERGY_FIELDS : 0) + (coarse.length > 0 ? starts : 0);
  return {
    arrays: operator.arrays + planes * (fields + (symmetry?.fields ?? 0)),
    potential: terms.potential,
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
        const operators = new GridOperators(grid, scope);
        const H = await stopwatch.time("setup", () => operator.build(grid, scope, operators));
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
        const measured =
          isLast &&
          meter &&
          (await stopwatch.time("check", () => measureStates(terms, { H, operators }, states, meter)));
        const values = { eigenvalues, residuals, ...(measured && { states: measured }), ...(method && { trace }) };
        return { convergence: found, values, fields: states };
      });
    },
  };
}

async function measureStates(
  terms: HamiltonianPlan,
  built: Omit<MeasuredState, "psi">,
  states: readonly Field[],
  meter: Observables,
): Promise<EigenstatesValues["states"]> {
  const measured = [];
  for (const psi of states) {
    const energies = await energyParts(built.H, psi);
    const termEnergies = await termEnergiesOf(terms, { ...built, psi }, energies);
    measured.push({ energies, termEnergies, observables: await meter.measure(psi) });
  }
  return measured;
}
