import { type Expression, InputError, type SolverOptions } from "@sem/core";
import type { Damping } from "@sem/splitting";
import { evolveArrays } from "@sem/splitting/internal";
import { under } from "../../axes/plan.js";
import type { Setting } from "../../domain/setting.js";
import type { ValuesOf } from "../../file/schema.js";
import type { Formulas } from "../../formulas/formulas.js";
import { atTime } from "../../formulas/time.js";
import { GAS_PARTS, timedKeys } from "../../hamiltonian/plan.js";
import { planIteration } from "../../iteration/keys.js";
import { type ObservablesPlan, planObservables } from "../../measures/observables.js";
import { type InitialPlan, planInitial } from "./initial.js";
import type { EVOLVE_KEYS } from "./keys.js";
import { searchArrays } from "./start.js";
import { causeToSplit, planSystem, type SystemPlan } from "./system.js";
import { planTime, requireSteps, type TimePlan } from "./time.js";

/** ψ, and its image under H or its exact value: two complex fields. */
const STEPPING_ARRAYS = 4;

type File = ValuesOf<typeof EVOLVE_KEYS>;

/** An evolution whose keys have been checked. */
export interface EvolutionPlan {
  readonly system: SystemPlan;
  readonly damping?: Damping;
  readonly time: TimePlan;
  readonly initial: InitialPlan;
  /** A formula is that of the end time. */
  readonly exact?: Expression | "propagator" | "stationary";
  readonly observables?: ObservablesPlan;
  /** The options of the search for the initial state. */
  readonly iteration: SolverOptions;
  /** The real full-size arrays that it holds at its peak. */
  readonly arrays: number;
}

/** Reads the keys, and refuses those that do not go together. */
export function planEvolution(file: File, setting: Setting): EvolutionPlan {
  const { formulas } = setting;
  formulas.allowTime(...timedKeys(GAS_PARTS), "exact", "observables");
  const system = planSystem(file, setting);
  const { absorber, coupling, nonlocal } = system;
  const damping = planDamping(file.damping ?? 0, absorber !== undefined, formulas);
  const time = planTime(file, formulas);
  const has = { coupling: coupling.length > 0, nonlocal: nonlocal.length > 0 };
  const flows = under("time", () => evolveArrays({ ...time, absorber, damping }, has));
  const cause = causeToSplit(system) ?? (damping && "there is damping");
  if (cause) requireSteps(time, cause);

  const initial = planInitial(file, setting, system);
  const { search } = initial;
  for (const key of ["tolerance", "maxIterations"] as const) {
    if (search || file[key] === undefined) continue;
    throw new InputError(
      key,
      "is that of initial: ground-state; remove it. The accuracy in time is set by time.step or time.tolerance.",
    );
  }
  if (file.exact === "propagator" && cause) throw noPropagator(cause);
  const rests = !system.changes && absorber === undefined && damping?.chemicalPotential === undefined;
  if (file.exact === "stationary" && !(rests && search?.system === system && !initial.imprint)) {
    throw new InputError(
      "exact",
      "is stationary, which needs a state of H itself, and an H that is real and has no t; give a formula.",
    );
  }
  const observables = planObservables(file, setting, { hasInitial: true });
  const { peak, kept } = search ? searchArrays(search, setting) : { peak: 0, kept: 0 };
  const stepping = STEPPING_ARRAYS + flows + (has.nonlocal ? 2 : 0) + kept;
  const quench = search && search.system !== system ? search.system.arrays : 0;
  return {
    ...{ system, damping, time, initial, observables, iteration: planIteration(file, formulas) },
    exact:
      file.exact === undefined || file.exact === "propagator" || file.exact === "stationary"
        ? file.exact
        : atTime(formulas.expression("exact", file.exact), time.end),
    arrays: system.arrays + (observables?.arrays ?? 0) + Math.max(peak + quench, stepping),
  };
}

/** The error for `exact: propagator` where there is none. */
export function noPropagator(cause: string): InputError {
  return new InputError("exact", `is propagator, but ${cause}; give a formula, or stationary.`);
}

function planDamping(written: NonNullable<File["damping"]>, absorbs: boolean, formulas: Formulas): Damping | undefined {
  const [key, given] = typeof written === "object" ? ["damping.rate", written] : ["damping", { rate: written }];
  const rate = formulas.real(key, given.rate);
  if (rate < 0) throw new InputError(key, `is ${rate}, which would amplify; use 0 or more.`);
  const level = "chemicalPotential" in given ? given.chemicalPotential : undefined;
  const chemicalPotential = level === undefined ? undefined : formulas.real("damping.chemicalPotential", level);
  if (rate === 0) return undefined;
  if (absorbs && chemicalPotential === undefined) {
    throw new InputError(
      "damping",
      "keeps the norm, which the complex potential changes; give { rate, chemicalPotential }.",
    );
  }
  return { rate, chemicalPotential };
}
