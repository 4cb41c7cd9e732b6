import type { Precision, Seconds } from "@sem/core";
import type { View } from "@sem/schrodinger";

/** The work on one grid of a multilevel run. */
export interface Level {
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  /** Iterations taken on it. */
  readonly iterations: number;
  /** Applications of a function of the separable operator on it. */
  readonly solves: number;
}

/** A file that a run has read. */
export interface InputFile {
  /** Its path from the folder of the problem file. */
  readonly file: string;
  /** Its length. */
  readonly bytes: number;
  /** `sha256:` and the hash of its content. Past 64 MiB it is `sha256-blocks:` and the hash of those of such blocks. */
  readonly digest: string;
}

/** The keys of a result that do not depend on its task. */
export interface CommonResult {
  /** The task that ran. */
  readonly task: string;
  /** The name of the backend that ran it. */
  readonly backend: string;
  /** The processes that the backend spreads its fields over, if it does. */
  readonly ranks?: number;
  /** The precision of its fields, or `mixed` for f64 fields with the transforms in f32. */
  readonly precision: Precision | "mixed";
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  /** The number of unknowns. */
  readonly unknowns: number;
  /** Whether the tolerance or the end time was reached. If not, the other values are those of the last iterate. */
  readonly converged: boolean;
  /** Why it did not converge, and what to try. Absent when it did. */
  readonly reason?: string;
  /** What the user should know before trusting the result. */
  readonly warnings: readonly string[];
  /** Applications of a function of the separable operator, counted per vector. */
  readonly solves: number;
  /** Iterations taken; 0 for a direct method. Like `residual` and `tolerance`, it is absent from steps in time. */
  readonly iterations?: number;
  /** The relative residual, computed afresh; for several states, the largest. */
  readonly residual?: number;
  /** The relative residual that was aimed for. */
  readonly tolerance?: number;
  /** Where the time went. */
  readonly seconds: Seconds;
  /** The files that were read, if any. */
  readonly inputs?: readonly InputFile[];
  /** With `seed`: its value. */
  readonly seed?: number;
  /** Whether the run went on from a checkpoint. Absent if it did not. */
  readonly resumed?: boolean;
  /** With `accuracy`: the grid that was chosen, and how far its result can be trusted. */
  readonly accuracy?: {
    /** An estimate from above of the relative error that the grid causes. */
    readonly estimate: number;
    /** The axes, as a problem file would give them. */
    readonly axes: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  };
  /** With `views`: the slices and densities, by name. */
  readonly views?: Readonly<Record<string, View<readonly number[]>>>;
  /** With `coarse`: the work on each grid, from the coarsest to the problem's own. */
  readonly levels?: readonly Level[];
}
