import { InputError } from "@sem/core";
import { type FlowOptions, groundState, groundStateArrays, type Start } from "@sem/gpe";
import { COARSE_KEYS, coarseToFine, planCoarse } from "../coarse.js";
import { didYouMean, FORMULA, optional, REAL, section, type Written, word } from "../file/schema.js";
import type { Formulas } from "../formulas.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OBSERVABLE_KEYS, planObservables } from "../observables.js";
import { OPERATOR_KEYS, planOperator } from "../operator.js";
import type { Task } from "./task.js";

const STARTS: readonly string[] = ["constant", "linear", "thomas-fermi"];

const KEYS = {
  ...OPERATOR_KEYS,
  interaction: optional(REAL, "The factor β of the term β|ψ|². The default is 0."),
  method: optional(word(["riemannian-cg", "h1-flow", "au-flow"]), "The algorithm. The default is riemannian-cg."),
  initial: optional(FORMULA, `Where to start: ${STARTS.join(", ")} or a formula. By default it is chosen.`),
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
  ...OBSERVABLE_KEYS,
  ...COARSE_KEYS,
  ...ITERATION_KEYS,
} as const;

/** The least Gross–Pitaevskii energy at unit norm. */
export const groundStateTask: Task<typeof KEYS> = {
  keys: KEYS,
  plan(file, setting) {
    const { formulas } = setting;
    const operator = planOperator(file, setting);
    const flow: FlowOptions = Object.fromEntries(
      Object.entries(file.flow ?? {}).map(([key, value]) => [key, formulas.real(`flow.${key}`, value)]),
    );
    const options = {
      ...planIteration(file, formulas),
      interaction: formulas.real("interaction", file.interaction ?? 0),
      method: file.method,
      initial: file.initial === undefined ? undefined : planStart(file.initial, formulas),
      flow,
    };
    const observables = planObservables(file, setting);
    const coarse = planCoarse(file, setting);
    return {
      arrays: operator.arrays + groundStateArrays({ ...options, separable: operator.separable }) + (coarse[0] ? 1 : 0),
      async run(context) {
        const { stopwatch, control } = context;
        const meter = await stopwatch.time(
          "setup",
          async () => observables && context.scope.own(await observables.prepare(context.grid)),
        );
        const outcome = await coarseToFine(coarse, context, async ({ grid, scope }, [start]) => {
          const H = await stopwatch.time("setup", () => operator.build(grid, scope));
          const found = await stopwatch.time("compute", async () =>
            scope.keep(await groundState(H, { ...options, ...(start && { initial: start }), ...control })),
          );
          const { energy, energies, chemicalPotential } = found;
          return { convergence: found, values: { energy, energies, chemicalPotential }, fields: [found.state] };
        });
        if (!meter) return outcome;
        const measured = await stopwatch.time("check", () => meter.measure(outcome.fields[0]));
        return { ...outcome, values: { ...outcome.values, observables: measured } };
      },
    };
  },
};

function planStart(initial: Written, formulas: Formulas): Start {
  if (typeof initial === "string" && STARTS.includes(initial)) return initial;
  try {
    return formulas.expression("initial", initial);
  } catch (error) {
    const hint = typeof initial === "string" && didYouMean(initial, STARTS);
    throw hint ? new InputError("initial", `is "${initial}"; ${hint}`) : error;
  }
}
