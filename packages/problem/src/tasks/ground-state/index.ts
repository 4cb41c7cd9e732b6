import type { Task } from "../../contract/task.js";
import { STATIONARY, WAVE_FUNCTION } from "../../contract/traits.js";
import { GROUND_STATE_KEYS } from "./keys.js";
import { planGroundState } from "./plan.js";
import { GROUND_STATE_REPORT } from "./report.js";
import type { GroundStateValues } from "./result.js";

/** The least Gross–Pitaevskii energy at unit norm. */
export const groundStateTask: Task<typeof GROUND_STATE_KEYS, GroundStateValues> = {
  keys: GROUND_STATE_KEYS,
  plan: planGroundState,
  traits: () => ({
    ...STATIONARY,
    title: "Ground state",
    field: WAVE_FUNCTION,
    pictures: { heading: "State", quantities: ["density", "value", "phase", "potential"], marginals: true },
  }),
  report: GROUND_STATE_REPORT,
};
