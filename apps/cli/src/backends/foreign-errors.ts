/** A contributor's module has its own copy of `@sem/core`, whose errors are not instances of the bundle's classes. */
import { BackendError, InputError, MemoryError, SemError } from "@sem/core";

/** A bug in a contributor's backend, which is no fault of the command or of its input. */
export class BackendFault extends Error {
  constructor(specifier: string, cause: unknown) {
    super(`The backend ${specifier} has failed. Please report this to its author.`, { cause });
  }
}

/** The bundle's own error for one of any copy of `@sem/core`, which is known by its name. Any other gives nothing. */
export function asSemError(error: unknown): SemError | undefined {
  if (!(error instanceof Error)) return undefined;
  const { name, message, key, detail } = error as Error & Partial<InputError>;
  if (name === "InputError" && key !== undefined && detail !== undefined) return new InputError(key, detail);
  if (name === "MemoryError") return new MemoryError(message);
  if (name === "BackendError") return new BackendError(message);
  return name === "SemError" ? new SemError(message) : undefined;
}

/** The first line of whatever was thrown, as a sentence. */
export function sentenceOf(error: unknown): string {
  const isPlain = error instanceof Error && (error.name === "Error" || asSemError(error));
  const [line] = (isPlain ? error.message : String(error)).split("\n");
  return /[.?!]$/.test(line) ? line : `${line}.`;
}
