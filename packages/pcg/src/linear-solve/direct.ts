import { type Field, PRECISIONS, type Precision, scoped } from "@sem/core";
import type { DirectMethod, Outcome } from "./system.js";
import type { Timer } from "./timer.js";

/** The epsilons of error at each node that a correct direct solve may carry. */
const ROUNDING_ERRORS: Readonly<Record<Precision, number>> = { f64: 256, f32: 32 };

/** Overwrites the source with the solution, and checks the residual. `gain` is ‖u‖/‖f‖. */
export function solveDirectly(
  method: DirectMethod,
  field: Field,
  wanted: number | undefined,
  timer: Timer,
): Promise<Outcome & { readonly gain: number }> {
  return scoped(async (scope) => {
    const { space } = method;
    const source = await method.keep(field, scope);
    const sourceNorm = source.norm || 1;
    await timer.charge("check");

    method.invert(field);
    await timer.charge("compute");

    const solutionNorm = await space.norm(field);
    const { plain, byRow } = await source.residual(field);
    const residual = Number.isFinite(solutionNorm) ? plain / sourceNorm : Number.NaN;
    const { epsilon } = PRECISIONS[space.precision];
    // The residual as it would be if every row had the most rounding that a correct solve leaves.
    const floor =
      residual > Math.min(wanted ?? 1, Math.sqrt(epsilon))
        ? (residual * ROUNDING_ERRORS[space.precision] * epsilon * solutionNorm) / (await byRow()) || 0
        : 0;
    await timer.charge("check");
    const tolerance = wanted ?? Math.max(Math.sqrt(epsilon), floor);
    const facts = { checked: source.share, warnings: [], gain: solutionNorm / sourceNorm };
    const record = { iterations: 0, residual, tolerance, solves: 1, history: [residual], ...facts };
    if (residual <= tolerance) return { converged: true, ...record };
    const state = `The direct solve left the residual ${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
    const reason = Number.isNaN(residual)
      ? `The solution overflows in ${space.precision}. Use units in which the numbers are nearer 1.`
      : residual <= floor
        ? `${state}: rounding in ${space.precision} allows no less on this grid. Loosen the tolerance.`
        : `${state}. The operator spans too many orders of magnitude; cap the potential, or use more even cells.`;
    return { converged: false, reason, ...record };
  });
}
