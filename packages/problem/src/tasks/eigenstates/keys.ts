import { optional, REAL, section, WHOLE, word } from "../../file/schema.js";
import { LINEAR_PARTS, termKeys } from "../../hamiltonian/plan.js";
import { COARSE_KEYS } from "../../iteration/coarse.js";
import { ITERATION_KEYS } from "../../iteration/keys.js";
import { OBSERVABLE_KEYS } from "../../measures/observables.js";
import { EXCHANGE_KEYS } from "./exchange.js";

/** The keys of the task `eigenstates`. */
export const EIGENSTATES_KEYS = {
  ...termKeys(LINEAR_PARTS),
  ...EXCHANGE_KEYS,
  states: optional(WHOLE, "How many of the lowest states to find, counted with multiplicity. The default is 1."),
  method: optional(
    word(["lobpcg", "inverse-iteration"]),
    "The iteration to run. By default a separable H takes none, and any other takes lobpcg.",
  ),
  inverse: optional(
    section(
      {
        shift: optional(REAL, "The σ of (H − σ)⁻¹, below the lowest level. By default it is chosen."),
        tolerance: optional(REAL, "The relative residual of each inner solve. By default each gains one digit."),
      },
      "options of inverse iteration, such as { shift: 0 }",
    ),
    "Options of the method inverse-iteration.",
  ),
  ...OBSERVABLE_KEYS,
  ...COARSE_KEYS,
  ...ITERATION_KEYS,
} as const;
