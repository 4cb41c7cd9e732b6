import { type Field, InputError, PRECISIONS, type Precision, type SolverOptions, scoped } from "@sem/core";
import type { Separable } from "@sem/direct";
import { annihilatesConstants, removeMean } from "@sem/direct/internal";
import type { Outcome } from "./outcome.js";
import { Slab } from "./slab.js";
import type { Timer } from "./timer.js";

/** The epsilons of error at each node that a correct direct solve may carry. */
const ROUNDING_ERRORS: Readonly<Record<Precision, number>> = { f64: 256, f32: 32 };

/** Overwrites the source with the solution. Beside that field it holds only two slabs, for the residual. */
export function solveDirectly(
  operator: Separable,
  field: Field,
  options: SolverOptions,
  timer: Timer,
): Promise<Outcome> {
  return scoped(async (scope) => {
    const { grid } = operator;
    const singular = annihilatesConstants(operator);
    const warnings = singular ? [await removeMean(grid, field)] : [];
    const slab = scope.own(new Slab(operator, field));
    const sourceNorm = await grid.norm(field);
    await timer.charge("check");

    invert(operator, field, field, singular);
    await timer.charge("compute");

    const solutionNorm = await grid.norm(field);
    const { plain, byRow } = await slab.residual(field);
    await timer.charge("check");
    const residual = Number.isFinite(solutionNorm) ? plain / (sourceNorm || 1) : Number.NaN;
    const { epsilon } = PRECISIONS[grid.precision];
    // The residual as it would be if every row had the most rounding that a correct solve leaves.
    const floor = (residual * ROUNDING_ERRORS[grid.precision] * epsilon * solutionNorm) / byRow || 0;
    const { tolerance = Math.max(Math.sqrt(epsilon), floor) } = options;
    const facts = { checked: slab.share, warnings, gain: solutionNorm / (sourceNorm || 1) };
    const record = { iterations: 0, residual, tolerance, solves: 1, history: [residual], ...facts };
    if (residual <= tolerance) return { converged: true, ...record };
    const state = `The direct solve left the residual ${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
    const reason = Number.isNaN(residual)
      ? `The solution overflows in ${grid.precision}. Use units in which the numbers are nearer 1.`
      : residual <= floor
        ? `${state}: rounding in ${grid.precision} allows no less on this grid. Loosen the tolerance.`
        : `${state}. The operator spans too many orders of magnitude; cap the potential, or use more even cells.`;
    return { converged: false, reason, ...record };
  });
}

/** Solves directly. A singular operator gives the solution of mean 0. */
export function invert(operator: Separable, source: Field, solution: Field, singular: boolean): void {
  try {
    operator.solve(source, solution, { nullSpace: singular ? "project" : "refuse" });
  } catch (error) {
    if (!(error instanceof InputError && error.key === "potential")) throw error;
    throw new InputError(
      "potential",
      `is at a resonance: H has an eigenvalue that is 0 to rounding in ${operator.grid.precision}, so Hu = source has ` +
        "no unique solution. Add a constant to the potential, or change the box.",
    );
  }
}
