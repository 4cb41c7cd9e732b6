import { FORMULA, optional, REAL, section, WHOLE, word } from "../../file/schema.js";
import { GAS_PARTS, termKeys } from "../../hamiltonian/plan.js";
import { POPULATION_KEYS } from "../../hamiltonian/populations.js";
import { COARSE_KEYS } from "../../iteration/coarse.js";
import { ITERATION_KEYS } from "../../iteration/keys.js";
import { OBSERVABLE_KEYS } from "../../measures/observables.js";

/** The starts that have a name. */
export const STARTS: readonly string[] = ["constant", "linear", "thomas-fermi"];

/** The keys of the task `ground-state`. */
export const GROUND_STATE_KEYS = {
  ...termKeys(GAS_PARTS),
  ...POPULATION_KEYS,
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
