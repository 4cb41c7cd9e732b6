/** Starts the backend of a contributor's module. */

import { parse } from "node:path";
import { type Backend, InputError } from "@sem/core";
import type { Driver } from "@sem/core/driver";
import { adapt } from "./adapter.js";
import { asSemError, sentenceOf } from "./foreign-errors.js";
import { type Exports, fileOf, importBackend } from "./import.js";
import { trialFault } from "./trial.js";

/** What every driver has. */
const DRIVER_METHODS = [
  "allocate",
  "release",
  "write",
  "read",
  "idle",
  "prepareProduct",
  "prepareProgram",
  "dispose",
] as const;

const EXPORT_ONE = "export a function that returns new Backend(driver)";

type Factory = (options: { readonly threads?: number }) => unknown;

/**
 * Imports a module, and starts the backend that it exports. A factory is called with `{ threads }`, and counts as
 * threaded if it reads that option.
 */
export async function startContributed(
  specifier: string,
  threads: number | undefined,
  builtIn: readonly string[],
): Promise<{ backend: Backend; threaded: boolean; module: string }> {
  const refuse = (detail: string): never => {
    throw new InputError("--backend", `${specifier} ${detail}`);
  };
  const exported = chooseExport(await importBackend(specifier, builtIn, refuse), specifier, refuse);
  let threaded = false;
  const options = {
    get threads() {
      threaded = true;
      return threads;
    },
  };
  let made: unknown;
  try {
    made = await (isFactory(exported) ? exported(options) : exported);
  } catch (error) {
    const known = asSemError(error);
    if (known instanceof InputError && known.key === "threads") throw new InputError("--threads", known.detail);
    refuse(`cannot start: ${sentenceOf(error)}${known ? "" : " Mend its factory, or choose another backend."}`);
  }
  if (isDriver(made)) refuse("gives a bare driver; wrap it in new Backend(driver), from @sem/core/driver.");
  if (!isBackend(made)) return refuse(`gives ${made === undefined ? "nothing" : "no backend"}; ${EXPORT_ONE}.`);
  const missing = missingOf(made.driver);
  if (missing.length > 0)
    refuse(`has a driver without ${missing.join(", ")}; add what is missing, as the type Driver describes.`);
  const backend = adapt(made, specifier);
  try {
    const fault = await trialFault(backend);
    if (fault) refuse(`${fault} Run testBackend of @sem/backend-kit on it.`);
  } catch (error) {
    // Its workers would keep the process alive.
    backend.dispose();
    throw error;
  }
  return { backend, threaded, module: fileOf(specifier) ?? specifier };
}

/** The default export, or else the one that is a backend or may make one. Of several, that which is named like the module. */
function chooseExport(exports: Exports, specifier: string, refuse: (detail: string) => never): unknown {
  // The exports of a CommonJS module are the members of its default export.
  const members = typeof exports.default === "object" ? (exports.default as Exports | null) : null;
  const main = [exports.default, members?.default].find((value) => isCandidate(value) || isDriver(value));
  if (main) return main;
  const all: Exports = { ...exports, ...members };
  const candidates = Object.keys(all).filter((name) => isCandidate(all[name]));
  const namesakes = candidates.filter((name) => stemOf(name) === stemOf(parse(specifier).name));
  const found = namesakes.length > 0 ? namesakes : candidates;
  if (found.length > 1)
    refuse(`exports ${found.join(", ")}, any of which may be its backend; make one the default export.`);
  return all[found[0]] ?? Object.values(all).find(isDriver) ?? refuse(`exports no backend; ${EXPORT_ONE}.`);
}

/** The same for `my-gpu`, `myGpu` and `myGpuBackend`. */
function stemOf(name: string): string {
  return name.toLowerCase().replace(/[-_]|backend$/g, "");
}

function isCandidate(value: unknown): boolean {
  return isFactory(value) || isBackend(value) || value instanceof Promise;
}

function isFactory(value: unknown): value is Factory {
  return typeof value === "function" && !/^class\b/.test(Function.prototype.toString.call(value));
}

/** By its members, since it is no instance of the bundle's class. */
function isBackend(value: unknown): value is Backend {
  const { driver, field } = (value ?? {}) as Partial<Backend>;
  return typeof driver === "object" && driver !== null && typeof field === "function";
}

function isDriver(value: unknown): boolean {
  return typeof (value as Partial<Driver> | undefined)?.allocate === "function";
}

function missingOf(driver: Driver): string[] {
  const present = {
    name: typeof driver.name === "string",
    precisions: Array.isArray(driver.precisions) && driver.precisions.length > 0,
    memory: typeof driver.memory === "number",
    ...Object.fromEntries(DRIVER_METHODS.map((name) => [name, typeof driver[name] === "function"])),
  };
  return Object.entries(present).flatMap(([name, isThere]) => (isThere ? [] : name));
}
