/** Imports the module that `--backend` names. */

import { existsSync, statSync } from "node:fs";
import Module from "node:module";
import { isAbsolute, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { didYouMean } from "@sem/problem/internal";
import { sentenceOf } from "./foreign-errors.js";

/** The exports of a module, by name. */
export type Exports = Readonly<Record<string, unknown>>;

const SCRIPT = /\.[cm]?[jt]s$/;

/** The file that a value of `--backend` names, unless it names a package. `mine.mjs` needs no `./` before it. */
export function fileOf(specifier: string): string | undefined {
  if (/^file:\/\/\//.test(specifier) && URL.canParse(specifier)) return fileURLToPath(specifier);
  const isPath = /^\.\.?(?:[/\\]|$)/.test(specifier) || isAbsolute(specifier);
  return isPath || (SCRIPT.test(specifier) && existsSync(specifier)) ? resolve(specifier) : undefined;
}

/** Imports a file or a package as a module in the working directory would. `builtIn` are the names to suggest. */
export async function importBackend(
  specifier: string,
  builtIn: readonly string[],
  refuse: (detail: string) => never,
): Promise<Exports> {
  const file = fileOf(specifier);
  const noFile = `does not exist; check the path, which starts at ${process.cwd()}.`;
  if (file && !existsSync(file)) refuse(noFile);
  if (file && statSync(file).isDirectory()) refuse("is a folder; name the module in it.");
  const parent = resolve("[sem run]");
  try {
    return await importerAt(parent)(file ? pathToFileURL(file).href : specifier);
  } catch (error) {
    const { code, message } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
    const isAbsent =
      code === "ERR_INVALID_MODULE_SPECIFIER" || message?.startsWith(`Cannot find package '${packageOf(specifier)}'`);
    if (file || !isAbsent)
      return refuse(`cannot be loaded: ${sentenceOf(error).replace(` imported from ${parent}`, "")} ${mendOf(code)}`);
    if (SCRIPT.test(specifier)) return refuse(noFile);
    const mend =
      didYouMean(specifier, builtIn) ??
      `install it, give the path of a module such as ./mine.mjs, or use one of ${builtIn.join(", ")}.`;
    return refuse(`is neither a built-in backend nor a package that is installed here; ${mend}`);
  }
}

/**
 * The `import()` of a module at `path`, which need not exist. The bundle has none, since it runs as a `vm.Script`, and
 * Node 20 has no other way to resolve from a given place without a flag or a warning.
 */
function importerAt(path: string): (specifier: string) => Promise<Exports> {
  const importer = new Module(path) as Module & { _compile(source: string, path: string): void };
  importer._compile("module.exports = (specifier) => import(specifier);", path);
  return importer.exports;
}

function packageOf(specifier: string): string {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

function mendOf(code: string | undefined): string {
  if (code === "ERR_MODULE_NOT_FOUND" || code === "MODULE_NOT_FOUND") return "Install or build what is missing.";
  if (code === "ERR_UNKNOWN_FILE_EXTENSION") return "Compile it to JavaScript, and name the .js or .mjs file.";
  if (code === "ERR_PACKAGE_PATH_NOT_EXPORTED") return "Name an entry that the package exports.";
  return "Mend the module; importing it with node shows the place.";
}
