import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Result } from "@sem/problem";
import type { Runner } from "./race.js";

export const SEM: string = fileURLToPath(new URL("../../cli/bin/sem.js", import.meta.url));

/** Makes Node print the peak of its resident memory, in kB, after the result. */
export const REPORT_MEMORY: readonly string[] = [
  "--import",
  "data:text/javascript,import{writeSync}from'node:fs';process.on('exit',()=>writeSync(1,process.resourceUsage().maxRSS+'\\n'))",
];

/** Runs a command to its end, and gives its output and its wall time. */
export function runProcess(
  command: readonly string[],
  input?: string,
  env?: NodeJS.ProcessEnv,
): { seconds: number; output: string } {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command[0], command.slice(1), { input, env, encoding: "utf8" });
  if (status !== 0) throw new Error(`${command.join(" ")} failed. ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, output: stdout };
}

/** `sem run` on a problem, from a cold start. */
export function runSem(
  problem: object,
  threads: number,
  nodeFlags: readonly string[] = [],
): { seconds: number; result: Result; output: string } {
  const command = [
    process.execPath,
    ...nodeFlags,
    SEM,
    "run",
    "-",
    "--json",
    "--backend",
    "native",
    "--threads",
    `${threads}`,
  ];
  const { seconds, output } = runProcess(command, JSON.stringify(problem));
  return { seconds, result: JSON.parse(output.split("\n")[0]), output };
}

/** The whole process. The answer is the energy, or the lowest level. */
export function wholeRun(problem: object, threads: number): Runner {
  return {
    async run() {
      const { seconds, result } = runSem(problem, threads);
      return { seconds, answer: result.energy ?? result.eigenvalues?.[0] ?? Number.NaN };
    },
  };
}
