import type { Field, Grid, RunOptions, Scope } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import type { Checkpointer } from "../checkpoints/checkpointer.js";
import type { Stopwatch } from "./stopwatch.js";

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
   * `walls: false` says that the boundary is physical, and no truncation of open space.
   * `on` is the grid of the states, if that is the closed one. It times itself.
   */
  readonly inspect?: (H: SplitOperator, states: readonly Field[], walls?: boolean, on?: Grid) => Promise<void>;
  /** What `inspect` has seen so far, as plain data that a checkpoint saves and puts back. */
  readonly inspector?: { snapshot?: object };
  /** For steps in time: to be awaited at the start and at each sample. `row` is the index in the series. */
  readonly onSample?: (grid: Grid, fields: readonly Field[], time: number, row: number) => void | Promise<void>;
  /** The states of an earlier grid to start from. The task may dispose of them. */
  readonly earlier?: {
    readonly grid: Grid;
    readonly fields: readonly Field[];
    /** Whether they are of another problem, whose minimum need not be near this one's. */
    readonly foreign?: boolean;
  };
}
