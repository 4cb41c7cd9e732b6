import type { ManyBody } from "@sem/schrodinger";
import type { AxisPlan } from "../axes/plan.js";
import type { Formulas } from "../formulas/formulas.js";

/** What is known of a problem before anything is built. */
export interface Setting {
  readonly formulas: Formulas;
  /** With `particles`: their coordinates and their terms of H. */
  readonly particles?: Omit<ManyBody, "axes">;
  /** The axes by name, in order. */
  readonly axes: ReadonlyMap<string, AxisPlan>;
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  /** The number of unknowns. */
  readonly unknowns: number;
}

/** Whether an axis numbers the components of a gas. */
export function hasComponents({ axes }: Setting): boolean {
  return [...axes.values()].some(({ discrete }) => discrete);
}
