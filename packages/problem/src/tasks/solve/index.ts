import type { Task } from "../../contract/task.js";
import { STATIONARY } from "../../contract/traits.js";
import { SOLVE_KEYS } from "./keys.js";
import { planSolve } from "./plan.js";
import { SOLVE_REPORT } from "./report.js";
import type { SolveValues } from "./result.js";

/** Hu = source, or Hu + f(u) = source. */
export const solveTask: Task<typeof SOLVE_KEYS, SolveValues> = {
  keys: SOLVE_KEYS,
  plan: planSolve,
  traits: () => ({
    ...STATIONARY,
    takesBoundaryValues: true,
    title: "Solution",
    field: { symbol: "u", name: "u" },
    pictures: { heading: "Solution", quantities: ["value", "density", "phase", "potential"] },
  }),
  report: SOLVE_REPORT,
};
