import type { PhaseOptions } from "@sem/cahn-hilliard";
import { phaseArrays } from "@sem/cahn-hilliard/internal";
import { add, type Expression, type Field, type Grid, InputError, isComplex, mul, scoped } from "@sem/core";
import * as z from "zod/mini";
import { atTime } from "../evolution/drive.js";
import { planTime } from "../evolution/time.js";
import {
  FORMULA,
  optional,
  REAL,
  required,
  section,
  type ValuesOf,
  WHOLE,
  type Written,
  word,
} from "../file/schema.js";
import { Formulas } from "../formulas.js";
import { PROBE_KEYS, type Probes, planProbes } from "../probes.js";
import { planSource } from "../source.js";
import type { Setting } from "../tasks/task.js";

const TIME = section(
  {
    end: required(REAL, "The time to reach from 0."),
    step: required(REAL, "The longest step. The steps are equal."),
    scheme: optional(
      word(["bdf2", "bdf1", "etdrk2", "etd1"]),
      "Backward differences or exponential time differencing, of order 2 or 1. The default is bdf2.",
    ),
    samples: optional(WHOLE, "How many times after the start to record the mass, the energy and the observables."),
  },
  "the end and the step, such as { end: 1, step: 0.01 }",
);

/** The keys of the tasks `cahn-hilliard` and `allen-cahn`. */
export const PHASE_KEYS = {
  epsilon: required(REAL, "The ε of μ = −εΔφ + F′(φ)/ε. A flat interface is tanh(x/(√2 ε))."),
  mobility: optional(REAL, "The factor m of the flow. The default is 1."),
  freeEnergy: optional(FORMULA, "F, a formula of phi and the coordinates. The default is (phi^2 - 1)^2/4."),
  stabilization: optional(REAL, "S, about the largest F″ between the phases. It is 2 unless freeEnergy is given."),
  source: optional(FORMULA, "What is added to ∂φ/∂t, a formula of the coordinates and t. The default is 0."),
  initial: required(FORMULA, "φ at t = 0, a formula of the coordinates."),
  noise: optional(REAL, "The standard deviation of normal noise that is added to initial at every node."),
  seed: optional(WHOLE, "Which noise is added, from 0 to 4294967295. The default is 0."),
  time: required(TIME, "The span of time and its steps."),
  exact: optional(FORMULA, "What to measure the error against at the end: a formula that may use t."),
  observables: optional(
    z.record(z.string(), FORMULA, "formulas under their names, such as { volume: (1 + phi)/2 }"),
    "What to integrate over the box, by name: formulas of phi, the coordinates and t.",
  ),
  ...PROBE_KEYS,
} as const;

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
  const { times } = planTime({ time: span }, formulas);
  const options: PhaseOptions = {
    ...{ equation, scheme, end, step: formulas.positive("time.step", span.step), samples: times && times.length - 1 },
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
  const noise = deviation === 0 ? undefined : planSource({ source: "random", seed }, new Formulas([])).values;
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
