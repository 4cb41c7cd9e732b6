import { type Field, InputError, scoped } from "@sem/core";
import { minres, pcg } from "../krylov/functions.js";
import type { KrylovConvergence, KrylovOptions } from "../krylov/types.js";
import type { KrylovIteration } from "./system.js";

/** The iteration that the user named. */
export type KrylovName = "pcg" | "amp-pcg" | "minres";

/** Runs the method that is named. Without one: conjugate gradients, and MINRES if the operator turns out to be indefinite. */
export function solveIteratively(
  iteration: KrylovIteration,
  source: Field,
  solution: Field,
  { method, ...options }: KrylovOptions & { readonly method?: KrylovName },
): Promise<KrylovConvergence> {
  return scoped(async (scope) => {
    const { operator } = iteration;
    const { checkpoint, maxIterations } = options;
    const indefinite = method === "minres" || checkpoint?.saved?.state.stage === "minres";
    const setup = indefinite ? undefined : await iteration.definite();
    const named = method === "pcg" || method === "amp-pcg";
    if (named && !setup) {
      throw new InputError(
        "method",
        `is ${method}, but H has a negative eigenvalue; use minres, or leave the method out.`,
      );
    }
    const first = setup && (await pcg(operator, source, solution, { ...options, ...setup }));
    if (first && (named || first.failure !== "indefinite")) return first;
    const preconditioner = await iteration.indefinite(scope);
    if (!first) return minres(operator, source, solution, { ...options, preconditioner });
    // The iterate of conjugate gradients may have blown up, and a checkpoint can be loaded only once.
    const second = await minres(operator, source, solution, {
      ...{ ...options, preconditioner, warmStart: false },
      maxIterations: maxIterations && maxIterations - first.iterations,
      checkpoint: checkpoint && { due: () => checkpoint.due(), save: (...args) => checkpoint.save(...args) },
    });
    const history = [...first.history.slice(0, -1), ...second.history];
    return {
      ...second,
      history,
      iterations: first.iterations + second.iterations,
      solves: first.solves + second.solves,
    };
  });
}
