import { add, call, type Field, mul, PRECISIONS, type SolverOptions, scoped, sub } from "@sem/core";
import { Monitor, transfer } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import type { Outcome } from "./outcome.js";

/** Solves Hu = source roughly on the f32 grid, within `maxIterations`, and tells how many it took. */
export type RoughSolve = (
  source: Field,
  solution: Field,
  options: Pick<SolverOptions, "maxIterations" | "checkpoint">,
) => Promise<number>;

const DEFAULT_TOLERANCE = 1e-11;
const DEFAULT_MAX_ITERATIONS = 2000;
/** The epsilons of error at each node that a correctly computed solution may carry. */
const ROUNDING_ERRORS = 8;

/**
 * Iterative refinement: the residual in f64, and its correction in f32. On a fine grid the first correction's rounding
 * can raise the residual, so progress is judged by the size of the corrections.
 */
export function refine(
  H: SplitOperator,
  single: SplitOperator,
  [source, solution]: readonly [Field, Field],
  rough: RoughSolve,
  options: SolverOptions,
): Promise<Omit<Outcome, "checked" | "warnings" | "gain">> {
  return scoped(async (scope) => {
    const { grid, separable, remainder = 0 } = H;
    const { maxIterations = DEFAULT_MAX_ITERATIONS } = options;
    const monitor = new Monitor("refinement", options);
    const { complex } = source;
    const work = scope.own(grid.field({ complex }));
    const [right, correction] = [0, 1].map(() => scope.own(single.grid.field({ complex })));
    const [solvesBefore, sourceNorm, rootVolume] = [separable.solves, await grid.norm(source), await grid.norm(1)];
    let [iterations, lastChange, stalled] = [0, Infinity, false];
    const measure = (): void => {
      H.apply(solution, work);
      grid.assign(work, sub(source, work));
    };
    // A correction that is not finished is not worth saving, but a request to stop must not wait for it.
    const checkpoint = options.checkpoint && {
      due: () => options.checkpoint?.due() === true,
      save: () => monitor.offer([solution]),
    };
    if (await options.checkpoint?.saved?.load([solution])) measure();
    else {
      grid.assign(solution, 0);
      grid.assign(work, source);
    }
    for (;;) {
      const norm = await grid.norm(work);
      const terms = await grid.norm(mul(add(separable.rowMagnitude, call("abs", remainder)), solution));
      const [residual, floor] = [norm, ROUNDING_ERRORS * PRECISIONS.f64.epsilon * terms].map(
        (n) => n / (sourceNorm || 1),
      );
      const { tolerance = Math.max(DEFAULT_TOLERANCE, Math.min(floor, 0.1)) } = options;
      monitor.record(residual, tolerance);
      const record = {
        iterations,
        residual,
        tolerance,
        solves: separable.solves - solvesBefore,
        history: monitor.history,
      };
      if (residual <= tolerance) return { converged: true, ...record };
      if (stalled || iterations >= maxIterations) {
        const mend = !stalled ? "Raise maxIterations" : residual <= floor ? "Loosen the tolerance" : "Use f64";
        const where = `${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
        return { converged: false, reason: `Refinement in mixed precision ended at ${where}. ${mend}.`, ...record };
      }
      // With the root mean square of an energy, the right-hand side gives a correction near 1.
      const scale = (separable.zeroPoint * rootVolume) / norm;
      await transfer(work, right, scale);
      iterations += await rough(right, correction, { maxIterations: maxIterations - iterations, checkpoint });
      await transfer(correction, work, 1 / scale);
      const change = await grid.norm(work);
      stalled = !(change < lastChange / 2);
      lastChange = change;
      if (Number.isFinite(change)) grid.assign(solution, add(solution, work));
      measure();
    }
  });
}
