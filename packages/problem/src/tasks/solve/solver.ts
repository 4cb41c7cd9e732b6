import type { Convergence, Field, Grid } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import type { BoundaryData } from "@sem/poisson";
import type { Context } from "../../contract/context.js";
import type { SolveValues } from "./result.js";

/** What a solver of the task `solve` found. */
export interface Solved {
  readonly convergence: Convergence;
  /** It is given to the scope's `keep`. */
  readonly solution: Field;
  /** The grid of the solution: with boundary values, the closed one. */
  readonly grid: Grid;
  /** What the box and the grid are judged by. */
  readonly H: SplitOperator;
  /** Its own keys of the result. */
  readonly values: SolveValues;
}

/** One way to solve, whose keys have been checked. */
export interface SolverPlan {
  /** The real full-size arrays that it holds at its peak. */
  readonly arrays: number;
  run(context: Context): Promise<Solved>;
}

/** A solution with its boundary values, if there are any. The field of the unknowns alone is then disposed of. */
export async function completed(
  { grid, scope, stopwatch }: Context,
  solution: Field,
  data?: BoundaryData,
): Promise<Pick<Solved, "solution" | "grid">> {
  if (!data || data.closed === grid) return { solution, grid };
  const whole = await stopwatch.time("compute", () => scope.keep(data.complete(solution)));
  solution.dispose();
  return { solution: whole, grid: data.closed };
}
