import { InputError, type RunOptions } from "@sem/core";
import { requireInteger } from "@sem/core/internal";
import { type FlowOptions, findVortices, type GroundState, groundState, type InitialState } from "@sem/gpe";
import { excitationArrays, groundStateArrays } from "@sem/gpe/internal";
import { iterate } from "../checkpoints/iterate.js";
import { COARSE_KEYS, coarseToFine, planCoarse } from "../coarse.js";
import { localMinimumWarning, populationsOf, withExcitations } from "../condensate.js";
import { didYouMean, FORMULA, optional, REAL, section, WHOLE, type Written, word } from "../file/schema.js";
import type { Formulas } from "../formulas.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OBSERVABLE_KEYS, planObservables } from "../observables.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import type { Result } from "../result.js";
import { COUPLING_KEYS, planCouplings } from "../terms/coupling.js";
import { GAS_KEYS, isLinear, planGas } from "../terms/gas.js";
import { buildTerms, termArrays } from "../terms/term.js";
import type { Task } from "./task.js";

const STARTS: readonly string[] = ["constant", "linear", "thomas-fermi"];

const KEYS = {
  ...OPERATOR_KEYS,
  ...COUPLING_KEYS,
  ...GAS_KEYS,
  method: optional(word(["riemannian-cg", "h1-flow", "au-flow"]), "The algorithm. The default is riemannian-cg."),
  initial: optional(FORMULA, `Where to start: ${STARTS.join(", ")} or a formula. By default it is chosen.`),
  starts: optional(WHOLE, "How many spoilt copies of the start to try. The default is 6 with rotation or components."),
  seed: optional(WHOLE, "Chooses how the starts are spoilt. The default is 0."),
  flow: optional(
    section(
      {
        step: optional(REAL, "The step τ. The default is 1 for au-flow, and a stable one for h1-flow."),
        shift: optional(REAL, "The α of h1-flow's metric −κΔ + α. The default is the zero-point energy."),
      },
      "the flow's numbers, such as { step: 0.1, shift: 20 }",
    ),
    "The parameters of h1-flow or au-flow.",
  ),
  excitations: optional(
    WHOLE,
    "How many Bogoliubov–de Gennes frequencies to report, without the zero modes of the phases.",
  ),
  ...OBSERVABLE_KEYS,
  ...COARSE_KEYS,
  ...ITERATION_KEYS,
} as const;

/** The least Gross–Pitaevskii energy at unit norm. */
export const groundStateTask: Task<typeof KEYS> = {
  keys: KEYS,
  plan(file, setting) {
    const { formulas } = setting;
    const couplings = planCouplings(file, setting);
    const operator = planOperator(file, setting, couplings.terms);
    const gas = planGas(file, setting);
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
      ...{ interaction: gas.interaction as number, rotationHint: couplings.rotation as number },
      ...{ nonlinearity: gas.nonlinearity, populations: gas.populations, starts: count("starts"), seed: count("seed") },
      method: file.method,
      initial: file.initial === undefined ? undefined : planStart(file.initial, formulas),
      flow,
    };
    const modes = count("excitations") ?? 0;
    const observables = planObservables(file, setting);
    const coarse = planCoarse(file, setting);
    const mixture = [...setting.axes.values()].some(({ discrete }) => discrete);
    const general = mixture || gas.nonlinearity !== undefined || gas.nonlocal.length > 0;
    const search = groundStateArrays({
      ...options,
      general,
      complex: couplings.terms.length > 0,
      separable: operator.separable,
    });
    // With many minima, the last problem's would be followed long after another had become the lowest.
    const afresh = options.starts === undefined && !isLinear(gas) && (mixture || couplings.terms.length > 0);
    const peak = Math.max(
      search + (coarse[0] ? 1 + Math.min(couplings.terms.length, 1) : 0),
      modes && excitationArrays(modes, setting.unknowns),
    );
    return {
      arrays: operator.arrays + termArrays(gas.nonlocal, 1) + (observables?.arrays ?? 0) + peak,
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
        const outcome = await coarseToFine(
          coarse,
          dropsStart ? { ...context, earlier: undefined } : context,
          async (here, [start]) => {
            const { grid, scope } = here;
            const H = await stopwatch.time("setup", () => operator.build(grid, scope));
            const nonlocal = await stopwatch.time("setup", () => buildTerms(grid, gas.nonlocal, scope));
            const settled = start && (level > 0 || !context.earlier?.foreign);
            const own = { ...options, nonlocal, ...(start && { initial: start }), ...(settled && { starts: 0 }) };
            const name = grid === context.grid ? "ground-state" : `coarse${level++}`;
            const run = (control: RunOptions): Promise<GroundState> => groundState(H, { ...own, ...control });
            const found = await stopwatch.time("compute", async () =>
              scope.keep(await iterate(here, { name, H, key: "state", run })),
            );
            trials ??= found.trials;
            const { energy, energies, chemicalPotential, chemicalPotentials, state } = found;
            const values = { energy, energies, chemicalPotential, ...(chemicalPotentials && { chemicalPotentials }) };
            const ground = { convergence: found, values, fields: [state] };
            if (grid !== context.grid) return ground;
            if (found.converged) await context.inspect?.(H, [state]);
            return modes > 0 && found.converged ? withExcitations(ground, H, own, modes, here) : ground;
          },
        );
        const [state] = outcome.fields;
        const measured: Partial<Result> = await stopwatch.time("check", async () => ({
          ...(mixture && { populations: await populationsOf(context.grid, state) }),
          ...(options.rotationHint !== 0 && { vortices: await findVortices(context.grid, state) }),
          ...(meter && { observables: await meter.measure(state) }),
        }));
        context.warnings.push(...localMinimumWarning(trials, options.rotationHint !== 0 && !isLinear(gas)));
        return { ...outcome, values: { ...outcome.values, ...(trials && { trials }), ...measured } };
      },
    };
  },
};

function planStart(initial: Written, formulas: Formulas): InitialState {
  if (typeof initial === "string" && STARTS.includes(initial)) return initial;
  try {
    return formulas.expression("initial", initial);
  } catch (error) {
    const hint = typeof initial === "string" && didYouMean(initial, STARTS);
    throw hint ? new InputError("initial", `is "${initial}"; ${hint}`) : error;
  }
}
