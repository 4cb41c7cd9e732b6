import { type Field, Monitor, type Precision } from "@sem/core";
import type { Coefficients } from "./lanczos.js";
import type { KrylovMethod } from "./methods.js";
import type { System } from "./system.js";
import type { KrylovConvergence, KrylovFailure, KrylovOptions, Recurrence } from "./types.js";

const DEFAULT_TOLERANCE: Readonly<Record<Precision, number>> = { f64: 1e-11, f32: 1e-6 };
const DEFAULT_MAX_ITERATIONS = 1000;

/** The epsilons of error at each node that a correctly computed solution may carry. */
const ROUNDING_ERRORS = 8;
/** A residual above this confirms nothing, even if rounding explains it. */
const LOOSEST_TOLERANCE = 0.1;

/**
 * Runs the recurrence until it claims the tolerance, then computes the true residual, and restarts from that one for as
 * long as this helps. `start` sets the system up and gives the first residual. The coefficients that are returned are
 * those of the longest cycle.
 */
export async function runCycles(
  system: System,
  [method, recurrence]: readonly [KrylovMethod, Recurrence],
  [solution, start]: readonly [Field, () => Promise<number>],
  options: KrylovOptions,
): Promise<KrylovConvergence & { readonly coefficients: readonly Coefficients[] }> {
  const monitor = new Monitor(recurrence.stage, options);
  const { precision } = system.grid;
  const { tolerance: wanted = DEFAULT_TOLERANCE[precision], maxIterations = DEFAULT_MAX_ITERATIONS } = options;
  let tolerance = wanted;
  let iterations = 0;
  let floor = 0;
  let coefficients: readonly Coefficients[] = [];
  let residual = await start();
  monitor.record(residual, tolerance);
  let failure: KrylovFailure | undefined = Number.isFinite(residual) ? undefined : "not-finite";

  // The recurrence means nothing once it has gained all digits. A restart has only its drift to remove.
  for (let reach = system.epsilon; !failure && residual > tolerance; reach = Math.sqrt(system.epsilon)) {
    const before = residual;
    const target = Math.max(Math.min(iterations === 0 ? wanted : wanted / 4, before / 4), reach * before);
    recurrence.begin({ iteration: iterations, residual, target });
    while (!failure) {
      const step = iterations < maxIterations ? await recurrence.step() : "max-iterations";
      if (typeof step === "string") failure = step;
      else {
        iterations++;
        monitor.record(step.residual, wanted);
        if (step.residual <= target || step.exhausted) break;
        // The solution may lack the last move. Adding it here would make the rounding depend on the clock.
        await monitor.offer([solution], { solves: system.solves });
      }
    }
    await recurrence.end();
    const latest = recurrence.coefficients ?? [];
    if (latest.length > coefficients.length) coefficients = [...latest];
    residual = await system.trueResidual();
    if (!Number.isFinite(residual)) failure = "not-finite";
    if (failure || residual <= wanted) break;
    const stalled = !recurrence.rough && residual > before / 2;
    const mayRelax = options.tolerance === undefined;
    if (mayRelax || stalled) floor = ROUNDING_ERRORS * (await system.roundingResidual(recurrence.spare));
    // On a singular system x grows along the null space, until its own rounding would excuse the residual.
    if (floor > wanted && recurrence.settledBelow?.(floor) === false) [floor, tolerance] = [0, wanted];
    if (mayRelax && floor > wanted) tolerance = Math.min(floor, LOOSEST_TOLERANCE);
    if (stalled) failure = "stagnation";
  }

  const { history } = monitor;
  history[iterations] = residual;
  const record = { iterations, residual, tolerance, solves: system.solves, history, coefficients };
  if (residual <= tolerance || !failure) return { converged: true, ...record };
  const fault = await system.fault(recurrence.spare, method.selfAdjoint);
  const reason = fault ? `The operator ${fault}` : explain(method, failure, record, floor, precision);
  return { converged: false, failure, reason, ...record };
}

function explain(
  method: KrylovMethod,
  failure: KrylovFailure,
  { iterations, residual, tolerance }: Pick<KrylovConvergence, "iterations" | "residual" | "tolerance">,
  floor: number,
  precision: Precision,
): string {
  const state = `at ${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
  switch (failure) {
    case "indefinite":
      return "The operator is not positive definite, which conjugate gradients need. Shift it, or use MINRES.";
    case "indefinite-preconditioner":
      return "The preconditioner is not positive definite. Shift it until its lowest eigenvalue is above 0, and see that its solve writes to its second argument.";
    case "not-finite":
      return (
        `A value that is not finite in ${precision} came up after ${iterations} iterations. Check the right-hand ` +
        "side, the start, the operator and the preconditioner."
      );
    case "max-iterations":
      return (
        `After ${iterations} iterations the residual is ${state}. Raise maxIterations, loosen the tolerance, or ` +
        "improve the preconditioner."
      );
    case "stagnation":
      return residual <= floor
        ? `The residual stagnated ${state}: rounding in ${precision} allows no less on this grid, or the operator is ` +
            `nearly singular. Loosen the tolerance${precision === "f32" ? ", or use f64" : ""}.`
        : `The residual stagnated ${state}. ${method.stagnation}`;
  }
}
