import type { PhaseOptions } from "@sem/cahn-hilliard";
import { phaseArrays } from "@sem/cahn-hilliard/internal";
import { add, type Expression, type Field, type Grid, InputError, isComplex, mul, scoped } from "@sem/core";
import type { Setting } from "../../domain/setting.js";
import type { ValuesOf, Written } from "../../file/schema.js";
import { planNoise } from "../../formulas/noise.js";
import { atTime } from "../../formulas/time.js";
import { type Probes, planProbes } from "../../measures/probes.js";
import { countSteps, planSampleTimes } from "../../stepping/times.js";
import type { PHASE_KEYS } from "./keys.js";

/** A phase field whose keys have been checked. */
export interface PhasePlan {
  readonly options: PhaseOptions;
  /** That of the end time. */
  readonly exact?: Expression;
  /** Integrands, with the variables `phi` and `t`. */
  readonly observables?: Readonly<Record<string, Expression>>;
  readonly probes: Probes;
  /** The real full-size arrays that it holds at its peak. */
  readonly arrays: number;
  /** A new field with φ at t = 0. */
  start(grid: Grid): Promise<Field>;
}

/** Reads the keys, and refuses those that do not go together. */
export function planPhase(
  equation: PhaseOptions["equation"],
  file: ValuesOf<typeof PHASE_KEYS>,
  setting: Setting,
): PhasePlan {
  const { formulas } = setting;
  if (setting.particles) throw new InputError("particles", `has no meaning in the task ${equation}; remove it.`);
  formulas.allowTime("source", "exact", "observables");
  const real = (key: string, value: Written, variables: readonly string[] = []): Expression => {
    const formula = formulas.functionOf(key, value, variables);
    if (isComplex(formula)) throw new InputError(key, "is complex; a phase field needs a real one.");
    return formula;
  };
  const { scheme, ...span } = file.time;
  const end = formulas.positive("time.end", span.end);
  const step = formulas.positive("time.step", span.step);
  const steps = countSteps(end, step);
  const times = span.samples === undefined ? undefined : planSampleTimes(span.samples, end, steps, formulas);
  const options: PhaseOptions = {
    ...{ equation, scheme, end, step, samples: times && times.length - 1 },
    epsilon: formulas.positive("epsilon", file.epsilon),
    mobility: formulas.positive("mobility", file.mobility ?? 1),
    ...(file.freeEnergy !== undefined && { freeEnergy: real("freeEnergy", file.freeEnergy, ["phi"]) }),
    ...(file.stabilization !== undefined && { stabilization: formulas.real("stabilization", file.stabilization) }),
    ...(file.source !== undefined && { source: real("source", file.source) }),
  };
  if (file.seed !== undefined && file.noise === undefined) {
    throw new InputError("seed", "has no use without noise; remove it, or give noise.");
  }
  const initial = real("initial", file.initial);
  const deviation = formulas.real("noise", file.noise ?? 0);
  const seed = formulas.whole("seed", file.seed ?? 0);
  const noise = deviation === 0 ? undefined : planNoise(seed, formulas);
  const integrands = Object.entries(file.observables ?? {}).map(([name, formula]) => [
    name,
    real(`observables.${name}`, formula, ["phi"]),
  ]);
  return {
    options,
    ...(file.exact !== undefined && { exact: atTime(real("exact", file.exact), end) }),
    ...(integrands.length > 0 && { observables: Object.fromEntries(integrands) }),
    probes: planProbes(file, setting),
    arrays: 1 + phaseArrays(options),
    start: (grid) =>
      scoped(async (scope) => {
        const values = noise ? add(initial, mul(deviation, scope.own(await grid.sample(noise())))) : initial;
        return grid.sample(values, { key: "initial" });
      }),
  };
}
