import { InputError, scoped } from "@sem/core";
import type { Problem, Result, Run, Sweep } from "@sem/problem";
import { contentsOf } from "../output/folder/contents.js";
import { openOutput } from "../output/index.js";
import { type RunFlags, runOne, type Session } from "../run/problem.js";
import { SweepFolder } from "./folder.js";
import { formatSweep, sweepResult } from "./table.js";

/** Runs each point of a sweep, prints the table, and tells whether all converged. */
export async function runSweep(session: Session, problem: Problem, sweep: Sweep, flags: RunFlags): Promise<boolean> {
  const { constant, values, problems, continues } = sweep;
  // Without a folder, this refuses the flags that need one.
  if (!flags.out) await openOutput(flags, { problem, file: session.file });
  const folder = flags.out
    ? await SweepFolder.open(flags.out, { problem, team: session.backend.team }, values.length, flags)
    : undefined;
  const results: Result[] = [];
  let last: Run | undefined;
  const runPoint = async (point: Problem, k: number): Promise<void> => {
    const out = folder?.pointAt(k);
    const start = last && { grid: last.grid, fields: contentsOf(point, last, last.result).states };
    const own = { ...flags, out, resume: flags.resume && folder?.wasStarted(k) };
    const label = `${constant} = ${values[k]} (${k + 1} of ${values.length})`;
    const { run, result } = await runOne(session, point, own, { start, label });
    last?.dispose();
    last = continues && result.converged ? run : undefined;
    if (!last) run.dispose();
    results.push(result);
  };
  await scoped(async (scope) => {
    scope.own({ dispose: () => last?.dispose() });
    for (const [k, point] of problems.entries()) {
      await runPoint(point, k).catch((error) => {
        if (!(error instanceof InputError) || error.key.startsWith("--")) throw error;
        throw new InputError("sweep", `at ${constant} = ${values[k]}, ${error.message}`);
      });
      await folder?.update(sweepResult(constant, values, results));
    }
  });
  const found = sweepResult(constant, values, results);
  process.stdout.write(flags.json ? `${JSON.stringify(found)}\n` : formatSweep(found));
  await folder?.finish(found, session.file);
  return found.converged;
}
