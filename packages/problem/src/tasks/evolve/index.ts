import type { Task } from "../../contract/task.js";
import { TIME_DEPENDENT, WAVE_FUNCTION } from "../../contract/traits.js";
import { EVOLVE_KEYS } from "./keys.js";
import { planEvolution } from "./plan.js";
import { EVOLVE_REPORT } from "./report.js";
import type { EvolveValues } from "./result.js";
import { runEvolution } from "./run.js";

/** i ∂ψ/∂t = Hψ. */
export const evolveTask: Task<typeof EVOLVE_KEYS, EvolveValues> = {
  keys: EVOLVE_KEYS,
  plan(file, setting) {
    const plan = planEvolution(file, setting);
    return { arrays: plan.arrays, potential: plan.system.potential, run: (context) => runEvolution(plan, context) };
  },
  traits: () => ({
    ...TIME_DEPENDENT,
    propagatesWaves: true,
    title: "Evolution",
    field: WAVE_FUNCTION,
    pictures: { heading: "Final state", quantities: ["density", "value", "phase", "potential"], marginals: true },
  }),
  report: EVOLVE_REPORT,
};
