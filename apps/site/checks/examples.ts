/** Runs the blocks of a page as a reader would: in order, in an empty folder, on the built packages. */
import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import ts from "typescript";
import { ROOT } from "../build/paths.js";
import type { Block } from "./markdown.js";

const SEM: string = join(ROOT, "apps/cli/bin/sem.js");
const DEBIAN_PYTHON = "/usr/bin/python3";
const COMMAND = /^(?:sem|npx sem|node apps\/cli\/bin\/sem\.js) /;
/** Printed between an earlier part of a program and the block that continues it. */
const SEPARATOR = "\f";

/** The whole program of each TypeScript block. A block without imports continues the one before it. */
export function programsOf(blocks: readonly Block[]): Map<Block, string> {
  const programs = new Map<Block, string>();
  let program = "";
  for (const block of blocks.filter(({ language }) => ["ts", "js"].includes(language))) {
    const { code } = block;
    program = /^import /m.test(code) ? code : `${program}\nconsole.log(${JSON.stringify(SEPARATOR)});\n${code}`;
    programs.set(block, program);
  }
  return programs;
}

async function execute(folder: string, file: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(file, args, { cwd: folder, maxBuffer: 1e8, timeout: 100_000 })).stdout;
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout: string }).stdout}`);
  }
}

/** What the last block of a program prints. */
export async function runProgram(folder: string, program: string): Promise<string> {
  const options = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  writeFileSync(join(folder, "example.mjs"), ts.transpile(program, options));
  return (await execute(folder, process.execPath, "example.mjs")).split(SEPARATOR).at(-1) ?? "";
}

/** What a Python script prints. Debian's interpreter is the one with its NumPy. */
export function runPython(folder: string, script: string): Promise<string> {
  return execute(folder, existsSync(DEBIAN_PYTHON) ? DEBIAN_PYTHON : "python3", "-c", script);
}

/** Runs the `sem` commands of a block, with its variables. Other commands install or measure, and are left out. */
export function runCommands(folder: string, code: string): Promise<string> {
  const lines = code.replaceAll("\\\n", "").split("\n");
  const script = lines
    .filter((line) => COMMAND.test(line) || /^\w+="[^"]*"$/.test(line))
    .map((line) => line.replace(COMMAND, '"$0" "$1" '));
  return execute(folder, "bash", "-eo", "pipefail", "-c", script.join("\n"), process.execPath, SEM);
}

/**
 * Saves a problem under the name in its first comment, and runs it unless one of the page's commands does.
 * A block without `task` holds keys to set in the problem before it.
 */
export async function runProblemFile(folder: string, code: string, blocks: readonly Block[]): Promise<string> {
  const latest = join(folder, "latest.yaml");
  const entries = (text: string): [string, string][] =>
    text.split(/^(?=\w+:)/m).map((entry) => [entry.split(":")[0], entry]);
  const before = /^task:/m.test(code) ? [] : entries(readFileSync(latest, "utf8"));
  writeFileSync(latest, [...new Map([...before, ...entries(code)]).values()].join(""));

  const name = code.match(/^# ([\w-]+\.yaml)\n/)?.[1];
  if (name) writeFileSync(join(folder, name), code);
  const commanded = blocks.some((block) => block.language === "sh" && block.code.includes(` run ${name}`));
  return commanded ? "" : execute(folder, process.execPath, SEM, "run", latest);
}
