import { InputError } from "@sem/core";
import type { Problem } from "../file/problem.js";
import { type Plan, planProblem } from "./problem.js";

/** A problem that scans a constant, as one problem for each value. */
export interface Sweep {
  /** The name of the constant. */
  readonly constant: string;
  /** Its values, in order. */
  readonly values: readonly number[];
  /** The problem at each value. */
  readonly problems: readonly Problem[];
  /** Whether each run is to take the fields of the one before as its `start`. */
  readonly continues: boolean;
}

/** The points of a problem with the key `sweep`. All are checked, so that a bad value is refused before any work. */
export function sweepOf(problem: Problem): Sweep | undefined {
  const { sweep: written, ...rest } = problem;
  if (written === undefined) return undefined;
  const { sweep, formulas, traits } = planProblem(problem);
  if (!sweep) return undefined;
  const { constant, values } = sweep;
  const idle = planProblem(rest).formulas.unused;
  if (idle.includes(constant)) {
    throw new InputError("sweep.constant", `is ${constant}, which no formula uses; use it, or scan another.`);
  }
  // A constant that only the sweep uses would be called unused at every point.
  const constants = Object.entries(rest.constants as object).filter(
    ([name]) => !idle.includes(name) || formulas.unused.includes(name),
  );
  const problems = values.map((value) => ({
    ...rest,
    constants: { ...Object.fromEntries(constants), [constant]: value },
  }));
  const check = (point: Problem, k: number): Plan => {
    try {
      return planProblem(point);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError("sweep", `at ${constant} = ${values[k]}, ${error.message}`);
    }
  };
  problems.forEach(check);
  return { constant, values, problems, continues: sweep.continues && traits.takesStart };
}
