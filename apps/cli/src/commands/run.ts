import { InputError, type Scope, scoped } from "@sem/core";
import type { MpiJob } from "@sem/mpi";
import { type Result, sweepOf } from "@sem/problem";
import { sharedText } from "../backends/ranks.js";
import { startBackend } from "../backends/start.js";
import { formatReport } from "../report.js";
import { type RunFlags, runOne, type Session } from "../run/problem.js";
import { parseFile, readText } from "../run/read.js";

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
    const flags = { ...given, threads: session.threads, backendModule: session.module };
    if (sweep) return (await import("../sweep/index.js")).runSweep(session, problem, sweep, flags);
    const onResult = (result: Result): void => {
      process.stdout.write(flags.json ? `${JSON.stringify(result)}\n` : formatReport(result));
    };
    const { run, result } = await runOne(session, problem, flags, { onResult });
    run.dispose();
    return result.converged;
  });
}

/** Starts the backends, and gives them to the scope. */
async function startSession(file: string, flags: RunFlags, read: readonly string[], scope: Scope): Promise<Session> {
  const { backend, threads, module, warnings } = await startBackend(flags.backend, flags.threads);
  scope.own(backend);
  const needsHost = flags.precision === "mixed" && !backend.precisions.includes("f64");
  const helper = needsHost ? await startBackend("auto", flags.threads) : undefined;
  const host = helper && scope.own(helper.backend);
  return { file, backend, host, threads, module, warnings: [...read, ...(helper?.warnings ?? warnings)] };
}
