import { eigenstatesTask } from "./eigenstates.js";
import { evolveTask } from "./evolve.js";
import { groundStateTask } from "./ground-state.js";
import { phaseTask } from "./phase-field.js";
import { solveTask } from "./solve.js";
import type { Task } from "./task.js";

/** The tasks, by the name that the file gives them. */
export const TASKS: Readonly<Record<string, Task>> = {
  solve: solveTask,
  eigenstates: eigenstatesTask,
  "ground-state": groundStateTask,
  evolve: evolveTask,
  "cahn-hilliard": phaseTask("cahn-hilliard"),
  "allen-cahn": phaseTask("allen-cahn"),
};
