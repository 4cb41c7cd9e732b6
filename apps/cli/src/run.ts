import { type Backend, InputError, type Precision, type Scope, scoped } from "@sem/core";
import type { MpiJob } from "@sem/mpi";
import { type Problem, type Result, type Run, type RunProblemOptions, runProblem, sweepOf } from "@sem/problem";
import { startBackend } from "./backends.js";
import { type OutputFlags, openOutput } from "./output/index.js";
import { ProgressDisplay } from "./progress.js";
import { sharedText } from "./ranks.js";
import { filesBeside, parseFile, readText } from "./read.js";
import { formatReport } from "./report.js";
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
  /** Those of reading the file and starting the backend, which every result repeats. */
  readonly warnings: readonly string[];
}

/** Runs a problem file, prints its result, and tells whether it converged. */
export async function runFile(file: string, given: RunFlags, job?: MpiJob): Promise<boolean> {
  const idle = given.resume ? "--resume" : given.checkpointEvery !== undefined && "--checkpoint-every";
  if (idle && given.out === undefined) throw new InputError(idle, "needs the folder of the run; add --out FOLDER.");
  const name = file === "-" ? "standard input" : file;
  const source = await (job ? sharedText(job, () => readText(file, name)) : readText(file, name));
  const problem = parseFile(source, name, given.set);
  const sweep = sweepOf(problem);
  return scoped(async (scope) => {
    const session = await startSession(file, given, source.warnings, scope);
    const flags = { ...given, threads: session.threads };
    if (sweep) return (await import("./sweep/index.js")).runSweep(session, problem, sweep, flags);
    const onResult = (result: Result): void => {
      process.stdout.write(flags.json ? `${JSON.stringify(result)}\n` : formatReport(result));
    };
    const { run, result } = await runOne(session, problem, flags, { onResult });
    run.dispose();
    return result.converged;
  });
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

/** Starts the backends, and gives them to the scope. */
async function startSession(file: string, flags: RunFlags, read: readonly string[], scope: Scope): Promise<Session> {
  const { backend, threads, warnings } = await startBackend(flags.backend, flags.threads);
  scope.own(backend);
  const needsHost = flags.precision === "mixed" && !backend.precisions.includes("f64");
  const helper = needsHost ? await startBackend("auto", flags.threads) : undefined;
  const host = helper && scope.own(helper.backend);
  return { file, backend, host, threads, warnings: [...read, ...(helper?.warnings ?? warnings)] };
}
