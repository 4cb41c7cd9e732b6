import * as z from "zod/mini";
import { FORMULA, optional, REAL, required, section, WHOLE, word } from "../../file/schema.js";
import { PROBE_KEYS } from "../../measures/probes.js";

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
