import type { Grid, Precision } from "@sem/core";
import type { Context } from "../contract/context.js";
import type { Stopwatch } from "../contract/stopwatch.js";
import type { Ending, Outcome } from "../contract/task.js";
import type { Inputs } from "../inputs/index.js";
import type { Plan } from "../plan/problem.js";
import type { TaskValues } from "../tasks/table.js";
import type { Inspector } from "../trust/inspector.js";

/** What a task found on one grid. */
export interface GridOutcome extends Outcome<TaskValues, Ending> {
  /** The grid of the fields. */
  readonly grid: Grid;
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  readonly inspector: Inspector;
  readonly warnings: readonly string[];
}

/** Runs plans on one backend. */
export interface Runner {
  readonly stopwatch: Stopwatch;
  readonly inputs: Inputs;
  /** That of the fields. */
  readonly precision: Precision;
  /** Throws unless the plan can run. It builds nothing. */
  admit(plan: Plan): void;
  /** Builds the grid, runs the task and checks its states. */
  run(plan: Plan, earlier?: Context["earlier"]): Promise<GridOutcome>;
}
