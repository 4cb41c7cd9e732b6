import { type Expression, InputError, isComplex, type SolverOptions } from "@sem/core";
import { FORMULA, optional, REAL, required, type ValuesOf } from "../file/schema.js";
import { ITERATION_KEYS, planIteration } from "../iteration.js";
import { OBSERVABLE_KEYS, type ObservablesPlan, planObservables } from "../observables.js";
import { OPERATOR_KEYS, type PotentialPlan, planPotential } from "../operator.js";
import type { Setting } from "../tasks/task.js";
import { atTime, driveOf } from "./drive.js";
import type { Terms } from "./meter.js";
import { planTime, requireSteps, TIME_KEYS, type TimePlan } from "./time.js";

/** The keys of the task `evolve`. */
export const EVOLVE_KEYS = {
  ...OPERATOR_KEYS,
  interaction: optional(REAL, "The factor β of the term β|ψ|². The default is 0."),
  initial: required(FORMULA, "The state at t = 0: a formula, taken as it stands, or ground-state."),
  ...TIME_KEYS,
  exact: optional(FORMULA, "What to measure the error against: a formula that may use t, propagator or stationary."),
  ...OBSERVABLE_KEYS,
  ...ITERATION_KEYS,
} as const;

/** An evolution whose keys have been checked. */
export interface EvolutionPlan {
  /** H at t = 0, without the interaction. */
  readonly operator: PotentialPlan;
  readonly terms: Terms;
  readonly time: TimePlan;
  /** Absent for the ground state. */
  readonly initial?: Expression;
  /** A formula is that of the end time. */
  readonly exact?: Expression | "propagator" | "stationary";
  readonly observables?: ObservablesPlan;
  /** The options of the search for the ground state. */
  readonly iteration: SolverOptions;
}

/** Reads the keys, and refuses those that do not go together. */
export function planEvolution(file: ValuesOf<typeof EVOLVE_KEYS>, setting: Setting): EvolutionPlan {
  const { formulas } = setting;
  formulas.allowTime("potential", "exact", "observables");
  const operator = planPotential(file, setting, { time: true });
  if (isComplex(operator.potential)) throw new InputError("potential", "is complex; this task needs a real one.");
  const interaction = formulas.real("interaction", file.interaction ?? 0);
  const drive = driveOf(operator.potential);
  const time = planTime(file, formulas);
  const cause = drive !== undefined ? "the potential depends on t" : interaction !== 0 && "there is an interaction";
  if (cause) requireSteps(time, cause);

  if (
    typeof file.initial === "string" &&
    file.initial !== "ground-state" &&
    /^ground[-_ ]*state$/i.test(file.initial)
  ) {
    throw new InputError("initial", `is "${file.initial}"; did you mean "ground-state"?`);
  }
  const initial = file.initial === "ground-state" ? undefined : formulas.expression("initial", file.initial);
  for (const key of ["tolerance", "maxIterations"] as const) {
    if (initial === undefined || file[key] === undefined) continue;
    throw new InputError(key, "is that of initial: ground-state; remove it. The accuracy in time is set by time.step.");
  }
  if (file.exact === "propagator" && cause) throw noPropagator(cause);
  if (file.exact === "stationary" && (initial !== undefined || drive !== undefined)) {
    throw new InputError("exact", "is stationary, which needs initial: ground-state and no t in V; give a formula.");
  }
  return {
    operator: { ...operator, potential: atTime(operator.potential, 0) },
    terms: { interaction, drive },
    time,
    initial,
    exact:
      file.exact === undefined || file.exact === "propagator" || file.exact === "stationary"
        ? file.exact
        : atTime(formulas.expression("exact", file.exact), time.end),
    observables: planObservables(file, setting),
    iteration: planIteration(file, formulas),
  };
}

/** The error for `exact: propagator` where there is none. */
export function noPropagator(cause: string): InputError {
  return new InputError("exact", `is propagator, but ${cause}; give a formula, or stationary.`);
}
