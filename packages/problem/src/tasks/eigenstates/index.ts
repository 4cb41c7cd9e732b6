import type { Task } from "../../contract/task.js";
import { STATIONARY, WAVE_FUNCTION } from "../../contract/traits.js";
import { EIGENSTATES_KEYS } from "./keys.js";
import { planEigenstates } from "./plan.js";
import { EIGENSTATES_REPORT } from "./report.js";
import type { EigenstatesValues } from "./result.js";

/** The lowest eigenpairs of H. */
export const eigenstatesTask: Task<typeof EIGENSTATES_KEYS, EigenstatesValues> = {
  keys: EIGENSTATES_KEYS,
  plan: planEigenstates,
  traits: () => ({
    ...STATIONARY,
    title: "Eigenstates",
    field: WAVE_FUNCTION,
    pictures: {
      heading: "State",
      quantities: ["value", "density", "phase", "potential"],
      numbered: true,
      marginals: true,
    },
  }),
  report: EIGENSTATES_REPORT,
};
