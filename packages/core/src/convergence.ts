import type { Field } from "./backend/field.js";
import { requireInteger, requirePositive } from "./base/errors.js";

/** How a solver ended. Every solver returns one, whether or not it converged. */
export interface Convergence {
  /** Whether `residual` is within `tolerance`. */
  readonly converged: boolean;
  /** Why it did not converge, and what to try. Absent when it did. */
  readonly reason?: string;
  /** Iterations taken; 0 for a direct method. */
  readonly iterations: number;
  /** The relative residual of the result, computed afresh with the operator, never taken from a recurrence. */
  readonly residual: number;
  /** The relative residual that was aimed for. */
  readonly tolerance: number;
  /** Applications of the preconditioner, or of a function of the separable operator, counted per vector. */
  readonly solves: number;
  /** The relative residual at the start and after each iteration, as the method tracked it. */
  readonly history: readonly number[];
}

/** Where the time of a run went, each part until the backend was idle. */
export interface Seconds {
  /** Eigendecompositions, allocation and sampling. */
  readonly setup: number;
  /** The task itself. An iteration's own checks of its residual count here. */
  readonly compute: number;
  /** What is measured afterwards, such as the residual of a direct solve. */
  readonly check: number;
}

/** A report from a running solver. */
export interface Progress {
  /** What is running, such as `pcg` or `lobpcg`. */
  readonly stage: string;
  /** Iterations or time steps done in this stage. */
  readonly iteration: number;
  /** The current relative residual, where the stage has one. */
  readonly residual?: number;
  /** An estimate of the share of this stage that is done, from 0 to 1. */
  readonly fraction: number;
}

/** How a caller follows and stops a long computation. */
export interface RunOptions {
  /** Called as the work goes on. */
  readonly onProgress?: (progress: Progress) => void;
  /** Stops the work: the call then rejects with the signal's reason, having freed its fields. */
  readonly signal?: AbortSignal;
  /** Lets the work be saved, and taken up again by a call with the same arguments. */
  readonly checkpoint?: {
    /** Asked wherever the work could be saved. */
    due(): boolean;
    /** Stores fields and plain data, and must leave them as they are. The work waits for it, and ends if it throws. */
    save(fields: readonly Field[], state: object): Promise<void>;
    /** What `save` was given in an earlier call, to go on from. */
    readonly saved?: {
      /** The plain data. */
      readonly state: Readonly<Record<string, unknown>>;
      /** One entry for each field. */
      readonly fields: readonly unknown[];
      /** Writes the values of the first fields into these, and gives `state`. It is called once at most. */
      load(fields: readonly Field[]): Promise<Readonly<Record<string, unknown>>>;
    };
  };
}

/** Options of every iterative solver. */
export interface SolverOptions extends RunOptions {
  /** The relative residual to reach. The default suits the precision and the grid. */
  readonly tolerance?: number;
  /** The most iterations to take. */
  readonly maxIterations?: number;
}

/** Throws if the tolerance or the limit is not valid, or the caller has aborted already. */
export function checkSolverOptions(options: SolverOptions): void {
  if (options.tolerance !== undefined) requirePositive("tolerance", options.tolerance);
  if (options.maxIterations !== undefined) requireInteger("maxIterations", options.maxIterations, 0);
  options.signal?.throwIfAborted();
}

/** Checks a solver's options, and keeps its residual history, progress reports and abort checks. */
export class Monitor {
  /** The residuals recorded so far. */
  readonly history: number[] = [];
  readonly #stage: string;
  readonly #options: SolverOptions;

  /** `stage` is the name in progress reports and checkpoints. */
  constructor(stage: string, options: SolverOptions) {
    checkSolverOptions(options);
    this.#stage = stage;
    this.#options = options;
  }

  /** Records the residual at the start or after one more iteration. Throws if the caller has aborted. */
  record(residual: number, tolerance: number): void {
    const iteration = this.history.push(residual) - 1;
    // Digits gained over digits wanted.
    const share = Math.log(this.history[0] / residual) / Math.log(this.history[0] / tolerance);
    const fraction = residual <= tolerance ? 1 : Math.min(Math.max(share, 0), 1) || 0;
    this.#options.onProgress?.({ stage: this.#stage, iteration, residual, fraction });
    this.#options.signal?.throwIfAborted();
  }

  /** Saves an iterate with the stage, the history and any `more`, if a checkpoint is due and the residual is finite. */
  async offer(fields: readonly Field[], more?: object): Promise<void> {
    const { checkpoint } = this.#options;
    if (!checkpoint?.due() || !Number.isFinite(this.history.at(-1) ?? 0)) return;
    await checkpoint.save(fields, { stage: this.#stage, history: this.history, ...more });
  }
}
