/** An error whose message is written for the user: it names the cause and the mend. */
export class SemError extends Error {
  /** The name of the class. */
  override name: string = "SemError";
}

/** An argument or a key of the problem file is wrong. */
export class InputError extends SemError {
  /** The name of the class. */
  override name: string = "InputError";
  /** The argument or key at fault, as a dotted path. */
  readonly key: string;
  /** The cause and the mend. */
  readonly detail: string;

  constructor(key: string, detail: string) {
    super(`${key}: ${detail}`);
    this.key = key;
    this.detail = detail;
  }
}

/** The job does not fit in the memory that the backend may use. */
export class MemoryError extends SemError {
  /** The name of the class. */
  override name: string = "MemoryError";
}

/** A backend cannot start here, lacks a precision, or has failed. */
export class BackendError extends SemError {
  /** The name of the class. */
  override name: string = "BackendError";
}

/** Throws an {@link InputError} unless `value` is a whole number from `least` to `most`. */
export function requireInteger(
  key: string,
  value: number | undefined,
  least: number,
  most: number = Infinity,
): asserts value is number {
  if (value !== undefined && Number.isSafeInteger(value) && value >= least && value <= most) return;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new InputError(key, `is ${describe(value)}; use a whole number ${range}.`);
}

/** Throws an {@link InputError} unless `value` is finite and above zero. */
export function requirePositive(key: string, value: number): void {
  if (!(Number.isFinite(value) && value > 0))
    throw new InputError(key, `is ${describe(value)}; use a finite number above 0.`);
}

/** Tells the text "3" from the number. */
function describe(value: unknown): string {
  return value === undefined ? "missing" : typeof value === "string" ? `the text ${JSON.stringify(value)}` : `${value}`;
}
