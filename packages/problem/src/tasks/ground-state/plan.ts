import { InputError, type RunOptions, requireInteger } from "@sem/core";
import { type FlowOptions, findVortices, type GroundState, groundState, type InitialState } from "@sem/gpe";
import { excitationArrays, groundStateArrays } from "@sem/gpe/internal";
import type { TaskPlan } from "../../contract/task.js";
import { hasComponents, type Setting } from "../../domain/setting.js";
import { didYouMean, type ValuesOf, type Written } from "../../file/schema.js";
import type { Formulas } from "../../formulas/formulas.js";
import { termEnergiesOf } from "../../hamiltonian/energies.js";
import { GridOperators, sumArrays } from "../../hamiltonian/grid-operators.js";
import { planOperator } from "../../hamiltonian/operator.js";
import { GAS_PARTS, isGeneralGas, isLinear, planHamiltonian } from "../../hamiltonian/plan.js";
import { planPopulations } from "../../hamiltonian/populations.js";
import { coarseToFine, planCoarse } from "../../iteration/coarse.js";
import { iterate } from "../../iteration/iterate.js";
import { planIteration } from "../../iteration/keys.js";
import { localMinimumWarning } from "../../iteration/local-minimum.js";
import { planObservables } from "../../measures/observables.js";
import { populationsOf } from "../../measures/populations.js";
import { withExcitations } from "./excitations.js";
import { type GROUND_STATE_KEYS, STARTS } from "./keys.js";
import type { GroundStateValues } from "./result.js";

/** Reads the keys, and refuses those that do not go together. */
export function planGroundState(
  file: ValuesOf<typeof GROUND_STATE_KEYS>,
  setting: Setting,
): TaskPlan<GroundStateValues> {
  const { formulas } = setting;
  const terms = planHamiltonian(GAS_PARTS, file, setting);
  const operator = planOperator(terms, setting);
  const populations = planPopulations(file, terms, setting);
  const count = (key: "starts" | "seed" | "excitations"): number | undefined => {
    const value = file[key] === undefined ? undefined : formulas.whole(key, file[key]);
    requireInteger(key, value ?? 0, 0);
    return value;
  };
  const flow: FlowOptions = Object.fromEntries(
    Object.entries(file.flow ?? {}).map(([key, value]) => [key, formulas.real(`flow.${key}`, value)]),
  );
  const options = {
    ...planIteration(file, formulas),
    // Only evolve lets these depend on the time.
    ...{ interaction: terms.interaction as number, rotationHint: terms.rotation as number },
    ...{ nonlinearity: terms.nonlinearity, populations, starts: count("starts"), seed: count("seed") },
    method: file.method,
    initial: file.initial === undefined ? undefined : planStart(file.initial, formulas),
    flow,
  };
  const modes = count("excitations") ?? 0;
  const observables = planObservables(file, setting);
  const coarse = planCoarse(file, setting);
  const mixture = hasComponents(setting);
  const search = groundStateArrays({
    ...options,
    general: isGeneralGas(terms, setting),
    complex: operator.coupled,
    separable: operator.separable,
  });
  // With many minima, the last problem's would be followed long after another had become the lowest.
  const afresh = options.starts === undefined && !isLinear(terms) && (mixture || operator.coupled);
  const peak = Math.max(
    search + (coarse[0] ? 1 + Number(operator.coupled) : 0),
    modes && excitationArrays(modes, setting.unknowns),
  );
  return {
    arrays: operator.arrays + sumArrays(terms.nonlocal, 1) + (observables?.arrays ?? 0) + peak,
    potential: terms.potential,
    async run(context) {
      const { stopwatch } = context;
      const meter = await stopwatch.time(
        "setup",
        async () => observables && context.scope.own(await observables.prepare(context.grid)),
      );
      let level = 0;
      let trials: readonly number[] | undefined;
      const dropsStart = afresh && file.initial === undefined && context.earlier?.foreign;
      if (dropsStart) for (const field of context.earlier?.fields ?? []) field.dispose();
      const outcome = await coarseToFine<GroundStateValues>(
        coarse,
        dropsStart ? { ...context, earlier: undefined } : context,
        async (here, [start]) => {
          const { grid, scope } = here;
          const operators = new GridOperators(grid, scope);
          const H = await stopwatch.time("setup", () => operator.build(grid, scope, operators));
          const nonlocal = await stopwatch.time("setup", () => operators.sum(terms.nonlocal));
          const settled = start && (level > 0 || !context.earlier?.foreign);
          const own = { ...options, nonlocal, ...(start && { initial: start }), ...(settled && { starts: 0 }) };
          const isLast = grid === context.grid;
          const name = isLast ? "ground-state" : `coarse${level++}`;
          const run = (control: RunOptions): Promise<GroundState> => groundState(H, { ...own, ...control });
          const found = await stopwatch.time("compute", async () =>
            scope.keep(await iterate(here, { name, H, key: "state", run })),
          );
          trials ??= found.trials;
          const { energy, energies, chemicalPotential, chemicalPotentials, state } = found;
          const termEnergies = isLast
            ? await stopwatch.aside(() => termEnergiesOf(terms, { H, operators, psi: state }, energies))
            : undefined;
          const values = {
            energy,
            energies,
            termEnergies,
            chemicalPotential,
            ...(chemicalPotentials && { chemicalPotentials }),
          };
          const ground = { convergence: found, values, fields: [state] };
          if (!isLast) return ground;
          if (found.converged) await context.inspect?.(H, [state]);
          return modes > 0 && found.converged ? withExcitations(ground, H, own, modes, here) : ground;
        },
      );
      const [state] = outcome.fields;
      const measured: Partial<GroundStateValues> = await stopwatch.time("check", async () => ({
        ...(mixture && { populations: await populationsOf(context.grid, state) }),
        ...(options.rotationHint !== 0 && { vortices: await findVortices(context.grid, state) }),
        ...(meter && { observables: await meter.measure(state) }),
      }));
      context.warnings.push(...localMinimumWarning(trials, options.rotationHint !== 0 && !isLinear(terms)));
      return { ...outcome, values: { ...outcome.values, ...(trials && { trials }), ...measured } };
    },
  };
}

function planStart(initial: Written, formulas: Formulas): InitialState {
  if (typeof initial === "string" && STARTS.includes(initial)) return initial;
  try {
    return formulas.expression("initial", initial);
  } catch (error) {
    const hint = typeof initial === "string" && didYouMean(initial, STARTS);
    throw hint ? new InputError("initial", `is "${initial}"; ${hint}`) : error;
  }
}
