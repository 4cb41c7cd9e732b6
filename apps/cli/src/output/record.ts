/** `result.json`, a stored format. A change that an earlier reader would misread needs a new version. */

import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import type { Field } from "@sem/core";
import { hostThreads } from "@sem/core/driver";
import type { Problem, Result } from "@sem/problem";
import { commandVersion } from "../version.js";
import type { Contents } from "./folder/contents.js";
import type { OutputFlags } from "./index.js";

/** The version of the format. */
export const FORMAT_VERSION = 1;
/** The backends that have threads take one for each CPU, up to this many. */
const MOST_DEFAULT_THREADS: Readonly<Record<string, number | undefined>> = { native: 1024, wasm: 16, mpi: 1024 };

/** The result with all that repeats it, and the layout of its arrays. */
export function recordOf(contents: Contents, flags: OutputFlags): Record<string, unknown> {
  const { problem, result, grid, states, modes, stems } = contents;
  const threads = threadsOf(result, flags);
  const layout = (file: string, fields: readonly Field[], leading: readonly number[]): object => {
    const bits = fields[0].precision === "f64" ? 64 : 32;
    const dtype = fields.some(({ complex }) => complex) ? `complex${2 * bits}` : `float${bits}`;
    return { file, dtype, shape: [...leading, ...grid.shape] };
  };
  const axes = grid.axes.map(({ size, range, discrete = false, radial }, k) => ({
    name: grid.names[k],
    size,
    range,
    discrete,
    ...(radial && { radial }),
    nodes: `nodes-${stems[k]}.npy`,
    weights: `weights-${stems[k]}.npy`,
  }));
  return {
    formatVersion: FORMAT_VERSION,
    seed: problem.seed ?? 0,
    ...result,
    threads,
    versions: versions(),
    repeat: repeatCommand(result, { ...flags, threads }),
    problem,
    field: { ...layout("field.npy", states, states.length > 1 ? [states.length] : []), count: states.length, axes },
    ...(modes.length > 0 && { modes: layout("modes.npy", modes.flat(), [modes.length, 2]) }),
  };
}

/** The command that runs the problem of a folder again. */
export function repeatCommand(
  { backend, ranks, precision }: Result,
  { threads, backendModule, out = "." }: OutputFlags,
): string {
  const flags = `--backend ${backendModule ? moduleFrom(out, backendModule) : backend} --precision ${precision}${threads ? ` --threads ${threads}` : ""}`;
  return `${ranks ? `mpirun -n ${ranks} ` : ""}sem run problem.json ${flags}`;
}

/** How many threads a contributor's backend takes by default is not known. */
function threadsOf({ backend }: Result, { threads, backendModule }: OutputFlags): number | undefined {
  if (backendModule) return threads;
  const most = MOST_DEFAULT_THREADS[backend];
  return most ? (threads ?? Math.min(hostThreads(), most)) : 1;
}

/** The name of a package, or the path of a file from a folder, as a word for the shell. */
function moduleFrom(folder: string, module: string): string {
  const path = isAbsolute(module) && relative(folder, module);
  const word = path ? slashed(isAbsolute(path) || path.startsWith(`..${sep}`) ? path : `./${path}`) : module;
  return /^[\w@./:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function slashed(path: string): string {
  return path.replaceAll("\\", "/");
}

/** What computed a result. */
export function versions(): Record<string, string> {
  return { sem: commandVersion(), node: process.versions.node, platform: `${process.platform}-${process.arch}` };
}

/** The problem of a file, with the paths of its inputs starting from another folder. */
export function movedProblem(
  { problem, result }: Pick<Contents, "problem" | "result">,
  file: string,
  folder: string,
): Problem {
  const read = (result.inputs ?? []).map((input) => resolve(dirname(file), slashed(input.file)));
  return JSON.parse(JSON.stringify(problem), (key, value) => {
    if (key !== "file" || typeof value !== "string" || isAbsolute(value)) return value;
    const whole = resolve(dirname(file), slashed(value));
    // A constant may be called `file` too.
    if (!read.some((path) => path === whole || path.startsWith(whole + sep))) return value;
    return slashed(relative(folder, whole)) || ".";
  });
}

/** JSON with a line for each key, which a long list of numbers does not swell. */
export function jsonText(data: object): string {
  const entries = Object.entries(data).filter(([, value]) => value !== undefined);
  return `{\n${entries.map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)}`).join(",\n")}\n}\n`;
}
