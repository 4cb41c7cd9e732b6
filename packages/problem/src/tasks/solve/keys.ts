import { optional, word } from "../../file/schema.js";
import { SCHRODINGER_PARTS, termKeys } from "../../hamiltonian/plan.js";
import { ITERATION_KEYS } from "../../iteration/keys.js";
import { EXACT_KEYS } from "../../measures/exact.js";
import { PROBE_KEYS } from "../../measures/probes.js";
import { GENERAL_KEYS } from "./general.js";
import { NONLINEAR_KEYS } from "./nonlinear.js";
import { SOURCE_KEYS } from "./source.js";

/** The keys of the task `solve`. */
export const SOLVE_KEYS = {
  ...termKeys(SCHRODINGER_PARTS),
  ...GENERAL_KEYS,
  ...SOURCE_KEYS,
  ...NONLINEAR_KEYS,
  method: optional(
    word(["direct", "pcg", "amp-pcg", "minres"]),
    "The algorithm. The default is direct if H is separable, pcg if it is positive definite, and otherwise minres. amp-pcg is pcg with a precision that falls with the residual.",
  ),
  preconditioner: optional(
    word(["separable", "laplacian", "potential-sandwich", "remainder-sandwich"]),
    "What preconditions the iteration. The default, separable, is the best; the others are for comparison.",
  ),
  ...EXACT_KEYS,
  ...PROBE_KEYS,
  ...ITERATION_KEYS,
} as const;
