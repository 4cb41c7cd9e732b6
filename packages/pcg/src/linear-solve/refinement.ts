import {
  add,
  type Convergence,
  type Field,
  Monitor,
  mul,
  PRECISIONS,
  type SolverOptions,
  scoped,
  sub,
  transfer,
} from "@sem/core";
import { type KrylovName, solveIteratively } from "./krylov.js";
import type { Refinement } from "./system.js";

/** What one correction in f32 is solved to. */
const ROUGH_TOLERANCE = 1e-4;
const DEFAULT_TOLERANCE = 1e-11;
const DEFAULT_MAX_ITERATIONS = 2000;
/** The epsilons of error at each node that a correctly computed solution may carry. */
const ROUNDING_ERRORS = 8;

/**
 * Iterative refinement: the residual in f64, and its correction in f32. On a fine grid the first correction's rounding
 * can raise the residual, so progress is judged by the size of the corrections. `energy` is the size of the low eigenvalues.
 */
export function refine(
  { operator, rowMagnitude, correction: rough, solves }: Refinement,
  energy: number,
  [source, solution]: readonly [Field, Field],
  options: SolverOptions & { readonly method?: KrylovName },
): Promise<Convergence> {
  return scoped(async (scope) => {
    const { grid } = operator;
    const single = "invert" in rough ? rough.space : rough.operator.grid;
    const { maxIterations = DEFAULT_MAX_ITERATIONS } = options;
    const monitor = new Monitor("refinement", options);
    const { complex } = source;
    const work = scope.own(grid.field({ complex }));
    const [right, correction] = [0, 1].map(() => scope.own(single.field({ complex })));
    const [solvesBefore, sourceNorm, rootVolume] = [solves(), await grid.norm(source), await grid.norm(1)];
    let [iterations, lastChange, stalled] = [0, Infinity, false];
    const measure = (): void => {
      operator.apply(solution, work);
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
      const terms = await grid.norm(mul(rowMagnitude, solution));
      const [residual, floor] = [norm, ROUNDING_ERRORS * PRECISIONS.f64.epsilon * terms].map(
        (n) => n / (sourceNorm || 1),
      );
      const { tolerance = Math.max(DEFAULT_TOLERANCE, Math.min(floor, 0.1)) } = options;
      monitor.record(residual, tolerance);
      const record = {
        iterations,
        residual,
        tolerance,
        solves: solves() - solvesBefore,
        history: monitor.history,
      };
      if (residual <= tolerance) return { converged: true, ...record };
      if (stalled || iterations >= maxIterations) {
        const mend = !stalled ? "Raise maxIterations" : residual <= floor ? "Loosen the tolerance" : "Use f64";
        const where = `${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
        return { converged: false, reason: `Refinement in mixed precision ended at ${where}. ${mend}.`, ...record };
      }
      // With the root mean square of an energy, the right-hand side gives a correction near 1.
      const scale = (energy * rootVolume) / norm;
      await transfer(work, right, scale);
      if ("invert" in rough) rough.invert(right, correction);
      else {
        const limits = { maxIterations: maxIterations - iterations, tolerance: ROUGH_TOLERANCE, onProgress: undefined };
        iterations += (await solveIteratively(rough, right, correction, { ...options, ...limits, checkpoint }))
          .iterations;
      }
      await transfer(correction, work, 1 / scale);
      const change = await grid.norm(work);
      stalled = !(change < lastChange / 2);
      lastChange = change;
      if (Number.isFinite(change)) grid.assign(solution, add(solution, work));
      measure();
    }
  });
}
