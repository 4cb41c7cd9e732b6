import { type Axis, InputError } from "@sem/core";

/** An axis that has been checked but not built. */
export interface AxisPlan {
  /** The number of unknowns. */
  readonly size: number;
  /** The ends of the domain. */
  readonly range: readonly [number, number];
  /** Builds it. */
  build(): Axis;
}

/** Runs `body`, and moves the key of its {@link InputError} to where the option stands in the file: under `path`. */
export function under<T>(path: string, body: () => T): T {
  try {
    return body();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}.${error.key}`, error.detail) : error;
  }
}
