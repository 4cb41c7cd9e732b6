import * as z from "zod/mini";
import { FORMULA, optional, REAL, required, section } from "../../file/schema.js";
import { ITERATION_KEYS } from "../../iteration/keys.js";
import { OBSERVABLE_KEYS } from "../../measures/observables.js";
import { INITIAL_KEYS } from "./initial.js";
import { SYSTEM_KEYS } from "./system.js";
import { TIME_KEYS } from "./time.js";

const DAMPING_WANTED = "the rate γ, or a section such as { rate: 0.03, chemicalPotential: 10 }";
const DAMPING = section(
  {
    rate: required(REAL, "The γ of i ∂ψ/∂t = (1 − iγ)(H − μ)ψ."),
    chemicalPotential: optional(REAL, "Its μ. Without it the norm is kept."),
  },
  DAMPING_WANTED,
);

/** The keys of the task `evolve`. */
export const EVOLVE_KEYS = {
  ...SYSTEM_KEYS,
  damping: optional(z.union([REAL, DAMPING], DAMPING_WANTED), "Dissipation at the rate γ. The default is 0."),
  ...INITIAL_KEYS,
  ...TIME_KEYS,
  exact: optional(FORMULA, "What to measure the error against: a formula that may use t, propagator or stationary."),
  ...OBSERVABLE_KEYS,
  ...ITERATION_KEYS,
} as const;
