import {
  type Backend,
  type Expression,
  type Field,
  type Grid,
  grid,
  InputError,
  type Precision,
  Resource,
  type RunOptions,
  requireOptions,
  scoped,
} from "@sem/core";
import { refine } from "../accuracy/refine.js";
import type { Runner } from "../accuracy/runner.js";
import { jumpWarnings } from "../axes/coefficient.js";
import { type Checkpoints, checkpointer } from "../checkpoints/checkpointer.js";
import type { Context } from "../contract/context.js";
import { Stopwatch } from "../contract/stopwatch.js";
import type { Problem } from "../file/problem.js";
import type { Written } from "../file/schema.js";
import type { Files } from "../inputs/files.js";
import { openInputs } from "../inputs/index.js";
import { requireSameFiles } from "../inputs/same-files.js";
import { type Plan, planProblem } from "../plan/problem.js";
import type { Result } from "../tasks/lookup.js";
import { Inspector } from "../trust/inspector.js";
import { requireRoom } from "./memory.js";
import { copyStart, startFromFile } from "./start.js";

/** Diagonalizing an axis longer than this keeps the thread busy for seconds, so the caller is told beforehand. */
const LONG_AXIS = 1500;

/** What mixed precision adds on the host: a direct solve then keeps its source, and needs its residual. */
const MIXED_ARRAYS = 2;

/** Options of {@link runProblem}. */
export interface RunProblemOptions extends Omit<RunOptions, "checkpoint"> {
  /** The default is the backend's best. `mixed` is f32 on the backend inside f64 refinement on `host`. */
  readonly precision?: Precision | "mixed";
  /** For `mixed`: a backend with f64. The default is the backend itself. */
  readonly host?: Backend;
  /** Where to keep checkpoints, and to find those of an earlier run. */
  readonly checkpoints?: Checkpoints;
  /** Gives the files that the problem names. Without it such a problem is refused. */
  readonly files?: Files;
  /** Fields to iterate from, such as an earlier run's. They stay the caller's. Steps in time take none. */
  readonly start?: {
    /** Their grid, which has the same coordinates and backend. */
    readonly grid: Grid;
    /** The solution, or the states. */
    readonly fields: readonly Field[];
  };
  /**
   * Called once the problem is checked, before anything is built. It may throw to refuse the problem.
   * With `accuracy` it is called for each grid, and a `MemoryError` ends the refinement.
   */
  readonly onPlan?: (plan: {
    /** The number of unknowns along each axis. */
    readonly shape: readonly number[];
    /** The real full-size arrays that the task holds at its peak. */
    readonly arrays: number;
    /** V, with the terms of `particles`. In `evolve` it may use the variable `t`. A file in it is a leaf without values. */
    readonly potential: Expression;
    /** The value of a number in the problem, which may be a formula of its constants. */
    readonly number: (written: number | string) => number;
  }) => void;
  /**
   * Called and awaited at each of an evolution's `time.samples`, and at its start. The next step overwrites the fields.
   * `row` is the index in `series`. A resumed run calls it from its checkpoint on.
   */
  readonly onSample?: (grid: Grid, fields: readonly Field[], time: number, row: number) => void | Promise<void>;
}

/** A finished run. Disposing of it frees its fields. */
export class Run extends Resource {
  /** What it found, as plain data. */
  readonly result: Result;
  /** The grid of its fields. With boundary values it has the nodes of the Dirichlet ends too. */
  readonly grid: Grid;
  /** The solution, or the states in the order of their eigenvalues. */
  readonly fields: readonly Field[];
  /** The relative residual at the start and after each iteration. Empty for steps in time. */
  readonly history: readonly number[];

  /** @internal */
  constructor(result: Result, space: Grid, fields: readonly Field[], history: readonly number[]) {
    super();
    this.result = result;
    this.grid = space;
    this.history = history;
    this.fields = fields.map((field) => this.own(field));
  }
}

// biome-ignore format: a list
const OPTIONS = ["precision", "host", "checkpoints", "files", "start", "onPlan", "onSample", "onProgress", "signal"] as const;

/**
 * Checks a problem and runs it. Bad input gives an `InputError`, and a job that does not fit a `MemoryError` before
 * anything is built. A run that does not converge returns, and says so in its result.
 */
export async function runProblem(backend: Backend, problem: Problem, options: RunProblemOptions = {}): Promise<Run> {
  requireOptions(options, OPTIONS);
  const { precision = backend.precisions[0], onPlan, onProgress, onSample, signal } = options;
  const unread = planProblem(problem);
  if (unread.sweep) {
    throw new InputError(
      "sweep",
      "makes several runs, and only one can be run here; remove it, or use sem run or sweepOf.",
    );
  }
  const mixed = precision === "mixed";
  const host = mixed ? (options.host ?? backend) : backend;
  const control = { onProgress, signal };
  const stopwatch = new Stopwatch(host, control);
  const open = (): ReturnType<typeof openInputs> => openInputs(unread, options.files);
  const inputs = await (unread.requests.length > 0 ? stopwatch.time("setup", open) : open());
  const whole = unread.requests.length > 0 ? planProblem(problem, inputs.outlines) : unread;
  let start = whole.traits.takesStart ? options.start : undefined;
  const digests = inputs.files.map(({ digest }) => digest);
  await requireSameFiles(backend, inputs.files);
  let resumed = false;
  const runner: Runner = {
    stopwatch,
    inputs,
    precision: mixed ? "f64" : precision,
    admit(own) {
      const copies = start?.fields.reduce((count, { complex }) => count + (complex ? 2 : 1), 0) ?? 0;
      const plan = { ...own, arrays: own.arrays + inputs.arrays + copies };
      const { shape, arrays, potential, formulas } = plan;
      onPlan?.({ shape, arrays, potential, number: (written) => formulas.real("number", written) });
      if (mixed) requireMixed(backend, host, whole);
      else backend.requirePrecision(precision);
      requireRoom(host, runner.precision, mixed ? { ...plan, arrays: arrays + MIXED_ARRAYS } : plan);
      if (mixed) requireRoom(backend, "f32", { ...plan, arrays: arrays + 1 });
    },
    async run(plan, before) {
      const warnings = whole.formulas.unused.map((name) => `constants.${name} is not used; check its spelling.`);
      warnings.push(...inputs.warnings, ...jumpWarnings(plan.axes));
      const space = await stopwatch.time("setup", () => {
        const axes = Object.fromEntries([...plan.axes].map(([name, axis]) => [name, axis.build()]));
        return grid(host, axes, mixed ? { device: backend } : { precision });
      });
      const saver = await checkpointer(options.checkpoints, { problem, inputs: digests, grid: space }, warnings);
      resumed ||= saver.resumed;
      if (Math.max(...plan.shape) > LONG_AXIS) onProgress?.({ stage: "diagonalize", iteration: 0, fraction: 0 });
      const inspector = new Inspector(space, whole.traits.propagatesWaves, {
        potential: plan.potential,
        ...(whole.accuracy && { negligible: 0 }),
      });
      const inspect: Context["inspect"] = (...seen) => stopwatch.aside(() => inspector.inspect(...seen));
      const outcome = await scoped(async (scope) => {
        const bound = await stopwatch.time("setup", () => inputs.bind(plan, space, scope, warnings));
        const earlier = before ?? (start ? copyStart(start, space, scope) : await startFromFile(bound, space, scope));
        // Only the first of the grids that `accuracy` tries takes it.
        start = undefined;
        const context: Context = { grid: space, scope, stopwatch, control, warnings, onSample, inspect, earlier };
        return bound.run({ ...context, checkpointer: saver, inspector });
      });
      return {
        ...outcome,
        grid: outcome.grid ?? space,
        shape: plan.shape,
        inspector,
        warnings: [...warnings, ...inspector.warnings()],
      };
    },
  };
  if (!whole.accuracy) runner.admit(whole);
  const found = await (whole.accuracy ? refine(problem, whole, whole.accuracy, runner) : runner.run(whole));
  const { grid: space, shape, convergence, values, fields, warnings } = found;
  const { converged, reason, solves, iterations, residual, tolerance } = convergence;
  const result: Result = {
    task: problem.task,
    backend: backend.name,
    ...(backend.team && { ranks: backend.team.size }),
    precision,
    shape: [...shape],
    unknowns: shape.reduce((count, size) => count * size),
    converged,
    ...(reason && { reason }),
    warnings,
    ...values,
    ...(iterations !== undefined && { iterations, residual, tolerance }),
    ...(inputs.files.length > 0 && { inputs: inputs.files }),
    ...(problem.seed !== undefined && { seed: whole.formulas.whole("seed", problem.seed as Written) }),
    ...(resumed ? { resumed } : {}),
    solves,
    seconds: stopwatch.seconds,
  };
  return new Run(result, space, fields, convergence.history ?? []);
}

function requireMixed(device: Backend, host: Backend, { problem, traits }: Plan): void {
  if (!traits.takesMixedPrecision) {
    const subject = traits.stepsInTime ? "time steps" : `the task ${problem.task}`;
    throw new InputError("precision", `is mixed, but ${subject} cannot be refined; use f32, or f64 on a CPU backend.`);
  }
  if (!host.precisions.includes("f64")) {
    throw new InputError("host", `is needed: mixed precision on ${device.name} takes a second backend with f64.`);
  }
}
