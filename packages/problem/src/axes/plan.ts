import { type Axis, InputError } from "@sem/core";
import type { Keys, ValuesOf } from "../file/schema.js";
import type { Formulas } from "../formulas.js";

/** An axis that has been checked but not built. */
export interface AxisPlan {
  /** The number of unknowns. */
  readonly size: number;
  /** The ends of the domain. */
  readonly range: readonly [number, number];
  /** Whether its matrices are banded, so that it can be long. */
  readonly banded?: boolean;
  /** Whether it numbers components, and is no direction of space. */
  readonly discrete?: boolean;
  /** Builds it. */
  build(): Axis;
}

/** A value of the key `basis`: a kind of axis. */
export interface Basis<K extends Keys = Keys> {
  /** The keys that it accepts besides `basis`. */
  readonly keys: K;
  /** Checks an axis that stands at `path` in the file. */
  plan(path: string, axis: ValuesOf<K>, formulas: Formulas): AxisPlan;
}

/** Runs `body`, and moves the key of its {@link InputError} to where the option stands in the file: under `path`. */
export function under<T>(path: string, body: () => T): T {
  try {
    return body();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}.${error.key}`, error.detail) : error;
  }
}
