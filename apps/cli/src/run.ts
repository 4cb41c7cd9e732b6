import { InputError, type Precision, scoped } from "@sem/core";
import { type Problem, parseProblem, runProblem } from "@sem/problem";
import { startBackend } from "./backends.js";
import { ProgressDisplay } from "./progress.js";
import { readText } from "./read.js";
import { formatReport } from "./report.js";

/** The flags of `sem run`. */
export interface RunFlags {
  readonly json?: boolean;
  readonly backend: string;
  readonly precision?: Precision | "mixed";
  readonly threads?: number;
  readonly set?: readonly string[];
}

/** Runs a problem file, prints its result, and tells whether it converged. */
export async function runFile(file: string, flags: RunFlags): Promise<boolean> {
  const name = file === "-" ? "standard input" : file;
  const source = await readText(file, name);
  const problem = parse(source.text, name, flags.set);
  const result = await scoped(async (scope) => {
    const { precision, threads } = flags;
    const { backend, warnings } = await startBackend(flags.backend, threads);
    scope.own(backend);
    const needsHost = precision === "mixed" && !backend.precisions.includes("f64");
    const helper = needsHost ? await startBackend("auto", threads) : undefined;
    const host = helper && scope.own(helper.backend);
    const display = scope.own(new ProgressDisplay(process.stderr));
    const onProgress = display.update.bind(display);
    const { result } = scope.own(await runProblem(backend, problem, { precision, host, onProgress }));
    return { ...result, warnings: [...source.warnings, ...(helper?.warnings ?? warnings), ...result.warnings] };
  });
  process.stdout.write(flags.json ? `${JSON.stringify(result)}\n` : formatReport(result));
  return result.converged;
}

/** Parses a problem, and calls the text as a whole by the name of its file. */
function parse(text: string, name: string, overrides?: readonly string[]): Problem {
  try {
    return parseProblem(text, { overrides });
  } catch (error) {
    throw error instanceof InputError && error.key === "problem" ? new InputError(name, error.detail) : error;
  }
}
