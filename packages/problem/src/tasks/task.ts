import type { Convergence, Expression, Field, Grid, RunOptions, Scope } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import type { ManyBody } from "@sem/schrodinger";
import type { AxisPlan } from "../axes/plan.js";
import type { Checkpointer } from "../checkpoints/index.js";
import type { Keys, ValuesOf } from "../file/schema.js";
import type { Formulas } from "../formulas.js";
import type { Result } from "../result.js";
import type { Stopwatch } from "../stopwatch.js";

/** What is known of a problem before anything is built. */
export interface Setting {
  readonly formulas: Formulas;
  /** With `particles`: their coordinates and their terms of H. */
  readonly particles?: Omit<ManyBody, "axes">;
  /** The axes by name, in order. */
  readonly axes: ReadonlyMap<string, AxisPlan>;
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  /** The number of unknowns. */
  readonly unknowns: number;
}

/** What a task runs with. */
export interface Context {
  readonly grid: Grid;
  /** Disposes of what it is given when the run ends. The fields of the outcome are given to `keep`. */
  readonly scope: Scope;
  readonly stopwatch: Stopwatch;
  /** The caller's progress callback and abort signal. */
  readonly control: RunOptions;
  /** Saves the work, and gives back what an earlier run saved. */
  readonly checkpointer?: Checkpointer;
  /** The warnings of the result, to add to. */
  readonly warnings: string[];
  /**
   * Judges the box and the grid by states of H. An evolution calls it at its start, on the way and at its end.
   * `walls: false` says that the walls are meant. `on` is the grid of the states, if that is the closed one. It times itself.
   */
  readonly inspect?: (H: SplitOperator, states: readonly Field[], walls?: boolean, on?: Grid) => Promise<void>;
  /** What `inspect` has seen so far, as plain data that a checkpoint saves and puts back. */
  readonly inspector?: { memory?: object };
  /** The states of an earlier grid to start from. The task may dispose of them. */
  readonly earlier?: {
    readonly grid: Grid;
    readonly fields: readonly Field[];
    /** Whether they are of another problem, whose minimum need not be near this one's. */
    readonly foreign?: boolean;
  };
}

/** How a task ended. One that does not iterate gives no iterations, residual, tolerance or history. */
export type Ending = Pick<Convergence, "converged" | "solves"> & Partial<Convergence>;

/** What a task found. */
export interface Outcome<C extends Ending = Convergence> {
  readonly convergence: C;
  /** The task's own keys of the result. */
  readonly values: Partial<Result>;
  /** The solution, or the states. */
  readonly fields: readonly Field[];
  /** The grid of the fields, if it is not that of the unknowns. */
  readonly grid?: Grid;
}

/** A task whose keys have been checked. */
export interface TaskPlan {
  /** The real full-size arrays that it holds at its peak. */
  readonly arrays: number;
  /** What they are for, in the message of a job that does not fit ("the job"). */
  readonly purpose?: string;
  /** Formulas besides the potential and the source of which a grid must overlook no part. */
  readonly features?: readonly Expression[];
  /** Does the work. */
  run(context: Context): Promise<Outcome<Ending>>;
}

/** A value of the key `task`. */
export interface Task<K extends Keys = Keys> {
  /** The keys that it accepts besides `task`, `axes` and `constants`. */
  readonly keys: K;
  /** Reads every number and formula, and refuses what it can. It builds nothing, and takes no time to speak of. */
  plan(file: ValuesOf<K>, setting: Setting): TaskPlan;
}
