import {
  type Convergence,
  type Field,
  InputError,
  type Layout,
  Monitor,
  type NodalValues,
  type Owned,
  type SolverOptions,
  scoped,
} from "@sem/core";
import { solveDirectly } from "./direct-solve.js";
import type { Hamiltonian } from "./hamiltonian.js";
import { solveIteratively } from "./iterative-solve.js";
import { diagnosed, type Outcome } from "./outcome.js";
import { readValues } from "./potential.js";
import { checkedPlanes } from "./slab.js";
import { type Seconds, Timer } from "./timer.js";

/** The solution of Hu = source, and how it was reached. Disposing of it frees the solution. */
export interface Solution extends Convergence, Owned, Disposable {
  /** u, complex if the source is. If the solve did not converge, the last iterate. */
  readonly solution: Field;
  /**
   * The share of the nodes at which `residual` was computed. It is 1 but for a direct solve on a large grid, where the
   * source is gone, and the residual is estimated from some planes of it that were kept.
   */
  readonly checked: number;
  /** What the user should be told although the solve may have converged. */
  readonly notes: readonly string[];
  /** Where the time went. */
  readonly seconds: Seconds;
}

/** The source, the solution, and the work arrays of conjugate gradients. */
const ITERATION_ARRAYS = 6;

/**
 * How many real full-size arrays `hamiltonian` and `solve` hold together at their peak. An indefinite H that is not
 * separable takes three more, or six for a complex source.
 */
export function solveArrays(problem: {
  /** The number of unknowns along each axis. */
  readonly shape: Layout["shape"];
  /** Whether the separable part is all of H. */
  readonly separable: boolean;
  /** Whether the source is complex (false). */
  readonly complex?: boolean;
}): number {
  const { shape, separable, complex = false } = problem;
  const parts = complex ? 2 : 1;
  if (!separable) return 1 + parts * ITERATION_ARRAYS;
  const { axis, indices } = checkedPlanes(shape);
  return parts * (1 + (2 * indices.length) / shape[axis]);
}

/**
 * Solves Hu = source: directly and in one array if H is separable, and otherwise by iteration. The source is a formula,
 * an expression, a function or nodal values, and is left as it is.
 */
export function solve(H: Hamiltonian, source: string | NodalValues, options: SolverOptions = {}): Promise<Solution> {
  return scoped(async (scope) => {
    if (!H?.separable) throw new InputError("H", "is not a Hamiltonian; await hamiltonian() first.");
    const { grid, separable } = H;
    const monitor = new Monitor("direct", options);
    const timer = new Timer(grid.backend, options.signal);
    const sampled = scope.own(await grid.sample(readValues(grid, source, "source", H.constants), { key: "source" }));
    separable.prepare();
    await timer.charge("setup");

    let outcome: Outcome;
    let solution: Field;
    if (H.remainder === undefined) {
      solution = scope.keep(sampled);
      outcome = await solveDirectly(separable, solution, options, timer);
      monitor.record(outcome.residual, outcome.tolerance);
    } else {
      solution = scope.keep(grid.field({ complex: sampled.complex }));
      const convergence = await solveIteratively(H, sampled, solution, options);
      const gain = H.potentialMinimum < 0 ? (await grid.norm(solution)) / (await grid.norm(sampled)) : 0;
      outcome = { ...convergence, checked: 1, notes: [], gain };
      await timer.charge("compute");
    }
    const dispose = (): void => solution.dispose();
    const record = diagnosed(H, outcome, options.tolerance !== undefined);
    return { ...record, solution, seconds: timer.seconds, dispose, [Symbol.dispose]: dispose };
  });
}
