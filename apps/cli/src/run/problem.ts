import { type Backend, type Precision, scoped } from "@sem/core";
import { type Problem, type Result, type Run, type RunProblemOptions, runProblem } from "@sem/problem";
import { type OutputFlags, openOutput } from "../output/index.js";
import { ProgressDisplay } from "../progress.js";
import { filesBeside } from "./read.js";
import { openSaving, type SavingFlags } from "./saving.js";

/** The flags of `sem run`. */
export interface RunFlags extends OutputFlags, SavingFlags {
  readonly json?: boolean;
  readonly backend: string;
  readonly precision?: Precision | "mixed";
  readonly set?: readonly string[];
}

/** What all runs of one command share. */
export interface Session {
  /** The problem file, from whose folder the paths in it start. */
  readonly file: string;
  readonly backend: Backend;
  /** For mixed precision on a backend without f64. */
  readonly host?: Backend;
  /** The threads of the backend, unless they are its default. */
  readonly threads?: number;
  /** The file or package of the backend, unless it is built in. */
  readonly module?: string;
  /** Those of reading the file and starting the backend, which every result repeats. */
  readonly warnings: readonly string[];
}

/**
 * Runs one problem, with its checkpoints and files in the folder `flags.out`, if there is one. `onResult` is called before
 * the files are written, which may fail, and `label` names the run in its progress. The other options go to
 * `runProblem`. The caller disposes of the run.
 */
export async function runOne(
  { file, backend, host, warnings }: Session,
  problem: Problem,
  flags: RunFlags,
  {
    onResult,
    label,
    ...options
  }: RunProblemOptions & { readonly onResult?: (result: Result) => void; readonly label?: string } = {},
): Promise<{ run: Run; result: Result }> {
  const { precision, resume } = flags;
  const setting = { problem, resume, file, team: backend.team };
  const output = await openOutput(flags, setting);
  const saving = output && (await openSaving(output, setting, flags));
  return scoped(async (scope) => {
    const display = scope.own(new ProgressDisplay(process.stderr, label));
    const run = scope.keep(
      await runProblem(backend, problem, {
        ...{ precision, host, files: filesBeside(file), onProgress: display.update.bind(display) },
        ...{ ...saving?.options, ...options },
      }),
    );
    display.dispose();
    const result = { ...run.result, warnings: [...warnings, ...run.result.warnings] };
    onResult?.(result);
    await saving?.dropEarlier();
    await output?.finish(run, result);
    return { run, result };
  });
}
