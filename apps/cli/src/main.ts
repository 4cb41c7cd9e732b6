import { once } from "node:events";
import { constants } from "node:os";
import { BackendError, SemError } from "@sem/core";
import type { MpiJob } from "@sem/mpi";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { BackendFault } from "./backends/foreign-errors.js";
import { joinJob, silenceIfLaunched, warnIfLaunched } from "./backends/ranks.js";
import { BACKEND_NAMES } from "./backends/start.js";
import { runFile } from "./commands/run.js";
import { schemaText } from "./commands/schema.js";
import { listExamples, readExample } from "./examples.js";
import { OUTPUT_OPTIONS } from "./output/index.js";
import { Interrupted } from "./run/interrupt.js";
import type { RunFlags } from "./run/problem.js";
import { printable } from "./terminal.js";
import { commandVersion } from "./version.js";

/** 70 is EX_SOFTWARE: a fault of the program must not pass for a result or for bad input. */
const EXIT = { converged: 0, notConverged: 1, badInput: 2, fault: 70 } as const;

const HELP = `
Examples:
  sem example                             list the examples
  sem example oscillator > trap.yaml      start a problem file from one
  sem run trap.yaml                       solve it, and print a report
  sem run trap.yaml --json > result.json  the same, for a program to read
  sem run trap.yaml --out trap            also write fields, pictures and checkpoints
  sem run trap.yaml --out trap --resume   go on with a run that was stopped
  sem run trap.yaml --backend ./mine.mjs  compute on a backend of your own
  sem run trap.yaml --set states=10 --set "axes.*.cells=12"

Exit codes:
  0  converged
  1  did not converge; the result says why
  2  bad input, or a job too large for this machine`;

/** Runs the command with the given arguments, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  process.stdout.on("error", onOutputError);
  // Progress that nobody reads is no reason to stop.
  process.stderr.on("error", () => {});
  let code: number = EXIT.converged;
  let job: MpiJob | undefined;
  const errors = process.stderr.write.bind(process.stderr);
  silenceIfLaunched(args);
  const program = define(async (file, flags) => {
    job = flags.backend === "mpi" ? await joinJob() : undefined;
    if (!job) warnIfLaunched();
    code = (await runFile(file, flags, job)) ? EXIT.converged : EXIT.notConverged;
    job?.leave(false);
  });
  try {
    await Promise.race([program.parseAsync(args, { from: "user" }), abandoned()]);
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
    const [message, failure] = explain(error);
    const line = `${job?.rank ? `rank ${job.rank}: ` : ""}${message}\n`;
    if (!job || job.leave(true))
      await new Promise((resolve) => (job ? errors(line, resolve) : process.stderr.write(line, resolve)));
    // Enqueued work may wait for ranks that have gone.
    if (job) process.exit(failure);
    // A shell leaves its loop only if the program dies of the signal.
    if (error instanceof Interrupted) process.kill(process.pid, error.signal);
    return failure;
  }
}

/** Rejects once Node has nothing left to wait for, where it would end the process silently with the code 0. */
async function abandoned(): Promise<never> {
  await once(process, "beforeExit");
  throw new BackendError("The run waits for a promise that nothing will settle. Mend the backend, or choose another.");
}

/** The message and the exit code of a failure. */
function explain(error: unknown): [string, number] {
  if (error instanceof Interrupted) return [error.message, 128 + constants.signals[error.signal]];
  if (error instanceof SemError) return [`error: ${printable(error.message)}`, EXIT.badInput];
  const traceOf = (cause: unknown): unknown => (cause instanceof Error ? cause.stack : cause);
  if (error instanceof BackendFault) return [`${error.message}\n${traceOf(error.cause)}`, EXIT.fault];
  return [
    `sem has failed, by a fault of its own. Please report this with the problem file.\n${traceOf(error)}`,
    EXIT.fault,
  ];
}

function define(run: (file: string, flags: RunFlags) => Promise<void>): Command {
  const program = new Command("sem")
    .description("Solves Schrödinger and Poisson-type equations on boxes, with spectral elements.")
    .version(commandVersion())
    .addHelpText("afterAll", HELP)
    .exitOverride();
  const command = program
    .command("run")
    .description("run a problem file, and report the result")
    .argument("<file>", "the problem, in YAML or JSON; - reads standard input")
    .option("--json", "print the result as one JSON object")
    .option(
      "--backend <name>",
      `where to compute: ${BACKEND_NAMES.join(", ")}, or the file or package of another backend`,
      "auto",
    )
    .addOption(
      new Option("--precision <name>", "the format of the numbers (default: the backend's best)").choices([
        "f64",
        "f32",
        "mixed",
      ]),
    )
    .option("--threads <count>", "how many threads to use (default: one for each CPU)", parseThreads)
    .option("--set <key=value>", "change a key of the file, such as axes.x.cells=8; may be repeated", collect)
    .action(run);
  for (const option of OUTPUT_OPTIONS) command.addOption(option);
  command
    .option("--resume", "go on from the last checkpoint in the folder of --out")
    .option("--checkpoint-every <seconds>", "the time between two checkpoints (default: 60)", parseSeconds);
  program
    .command("example")
    .alias("examples")
    .description("list the example problems, or print one")
    .argument("[name]", "the example to print")
    .action((name?: string) => {
      process.stdout.write(name === undefined ? listExamples() : readExample(name));
    });
  program
    .command("schema")
    .description("print the JSON Schema of a problem file, for editors")
    .action(() => {
      process.stdout.write(schemaText());
    });
  return program;
}

function parseThreads(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1) throw new InvalidArgumentError("Use a whole number of at least 1.");
  return Number(text);
}

function parseSeconds(text: string): number {
  if (!text.trim() || !(Number(text) >= 0)) throw new InvalidArgumentError("Use a number of seconds, 0 or more.");
  return Number(text);
}

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function onOutputError(error: NodeJS.ErrnoException): void {
  // A reader such as `head` has seen enough.
  if (error.code === "EPIPE") return;
  process.stderr.write(`error: the output cannot be written (${error.message}); send it somewhere else.\n`);
  process.exit(EXIT.badInput);
}
