import { InputError } from "./errors.js";

/** The keys of `RunOptions`, for {@link requireOptions}. */
export const RUN_OPTIONS = ["onProgress", "signal", "checkpoint"] as const;
/** The keys of `SolverOptions`, for {@link requireOptions}. */
export const SOLVER_OPTIONS = ["tolerance", "maxIterations", ...RUN_OPTIONS] as const;

type KeyOf<T> = T extends unknown ? keyof T & string : never;
/** Makes a list that lacks a key of T a type error, which names the key. */
type Complete<T, K> = [KeyOf<T>] extends [K] ? unknown : { readonly missing: Exclude<KeyOf<T>, K> };

/** Throws unless `options` is a map with no other keys than `known`: a misspelt term must not pass for an absent one. */
export function requireOptions<T extends object, const K extends KeyOf<T>>(
  options: T,
  known: readonly K[] & Complete<T, K>,
  key: string = "options",
): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new InputError(key, `is not a map of options; give one with some of ${known.join(", ")}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name as K)) continue;
    throw new InputError(key === "options" ? name : `${key}.${name}`, `is not an option; use ${known.join(", ")}.`);
  }
}
