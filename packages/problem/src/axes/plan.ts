import { type Axis, type Expression, InputError } from "@sem/core";
import type { Keys, ValuesOf, Written } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";

/** The condition at one end of an axis: u = value, ∂u/∂n = value, or ∂u/∂n + a·u = value, with n pointing outward. */
export interface EndPlan {
  readonly kind: "dirichlet" | "neumann" | "robin";
  /** Where the value stands in the file. */
  readonly key: string;
  /** The value as it is written: a number, or a formula of the coordinates. It is 0 if none is given. */
  readonly value: Written;
}

/** An axis that has been checked but not built. */
export interface AxisPlan {
  /** The number of unknowns. */
  readonly size: number;
  /** The ends of the domain. */
  readonly range: readonly [number, number];
  /** Whether its matrices are banded, so that it can be long. */
  readonly banded?: boolean;
  /** Whether its range is one period. */
  readonly periodic?: boolean;
  /** Whether it numbers components, and is no direction of space. */
  readonly discrete?: boolean;
  /** The conditions at the left and the right end. Absent on an axis without ends. */
  readonly ends?: readonly [EndPlan, EndPlan];
  /** Present if it is a radius. */
  readonly radial?: Axis["radial"];
  /** The ends of its cells, if it has cells. */
  edges?(): number[];
  /** Its coefficient, if it has one: a formula of its coordinate, or one number per cell. */
  readonly coefficient?: Expression | readonly number[];
  /** Builds it, with the value 0 at its ends. */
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
