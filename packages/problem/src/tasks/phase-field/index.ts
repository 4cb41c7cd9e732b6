import type { PhaseOptions } from "@sem/cahn-hilliard";
import type { Task } from "../../contract/task.js";
import { TIME_DEPENDENT } from "../../contract/traits.js";
import { PHASE_KEYS } from "./keys.js";
import { planPhase } from "./plan.js";
import { PHASE_REPORT } from "./report.js";
import type { PhaseValues } from "./result.js";
import { runPhase } from "./run.js";

type PhaseTask = Task<typeof PHASE_KEYS, PhaseValues>;

/** ∂φ/∂t = mΔμ. */
export const cahnHilliardTask: PhaseTask = gradientFlow("cahn-hilliard", "Cahn–Hilliard flow");

/** ∂φ/∂t = −mμ. */
export const allenCahnTask: PhaseTask = gradientFlow("allen-cahn", "Allen–Cahn flow");

function gradientFlow(equation: PhaseOptions["equation"], title: string): PhaseTask {
  return {
    keys: PHASE_KEYS,
    plan(file, setting) {
      const plan = planPhase(equation, file, setting);
      return { arrays: plan.arrays, run: (context) => runPhase(plan, context) };
    },
    traits: () => ({
      ...TIME_DEPENDENT,
      title,
      field: { symbol: "φ", name: "phi" },
      pictures: { heading: "Final state", quantities: ["value"] },
    }),
    report: PHASE_REPORT,
  };
}
