import type { Convergence, Expression, Field, Grid } from "@sem/core";
import type { Setting } from "../domain/setting.js";
import type { Problem } from "../file/problem.js";
import type { Keys, ValuesOf } from "../file/schema.js";
import type { CommonResult } from "../result/common.js";
import type { Topic } from "../result/topic.js";
import type { Context } from "./context.js";
import type { Traits } from "./traits.js";

/** How a task ended. One that does not iterate gives no iterations, residual, tolerance or history. */
export type Ending = Pick<Convergence, "converged" | "solves"> & Partial<Convergence>;

/** What a task found. */
export interface Outcome<V, C extends Ending = Convergence> {
  readonly convergence: C;
  /** The task's own keys of the result. */
  readonly values: V & Pick<CommonResult, "views" | "levels" | "accuracy">;
  /** The solution, or the states. */
  readonly fields: readonly Field[];
  /** The grid of the fields, if it is not that of the unknowns. */
  readonly grid?: Grid;
}

/** A task whose keys have been checked. */
export interface TaskPlan<V = object> {
  /** The real full-size arrays that it holds at its peak. */
  readonly arrays: number;
  /** What they are for, in the message of a job that does not fit ("the job"). */
  readonly purpose?: string;
  /** The V of its H, if it has one: what the grid is judged by, and the playground draws. */
  readonly potential?: Expression;
  /** Formulas besides the potential and the source of which a grid must overlook no part. */
  readonly features?: readonly Expression[];
  /** Does the work. */
  run(context: Context): Promise<Outcome<V, Ending>>;
}

/** A value of the key `task`, with its keys `K` of the file and `V` of the result. */
export interface Task<K extends Keys = Keys, V = object> {
  /** The keys that it accepts besides those that all tasks share. */
  readonly keys: K;
  /** Reads every number and formula, and refuses what it can. It builds nothing, and takes no time to speak of. */
  plan(file: ValuesOf<K>, setting: Setting): TaskPlan<V>;
  /** They may depend on which keys the problem has. The values of those have not been checked. */
  traits(problem: Problem): Traits;
  /** How its result is shown, in order. */
  readonly report: readonly Topic<V>[];
}
