import { type Monitor, PRECISIONS, type Precision } from "@sem/core";
import { overflowMend } from "@sem/eig/internal";
import type { Condensate, Measurement, Status } from "../state/condensate.js";
import type { Method } from "./method.js";
import { SignKeeper } from "./one-sign.js";

/** The relative residual that a search aims for unless it is given one. */
export const DEFAULT_TOLERANCE: Readonly<Record<Precision, number>> = { f64: 1e-9, f32: 1e-4 };
/** A residual above this confirms nothing, even if rounding explains it. */
const LOOSEST_TOLERANCE = 0.1;
/** This many steps without a better residual or a lower energy are stagnation. */
const PATIENCE = 100;
/**
 * A vortex lattice in a round trap turns freely but for the error of the grid, and creeps for thousands of steps. Unless a
 * tolerance is given, a residual below this that has not halved in so many steps is accepted.
 */
const CREEP = { tolerance: 1e-5, steps: 300 } as const;

/** When a descent ends, and whom it tells of its steps. */
export interface Limits {
  readonly tolerance?: number;
  readonly maxIterations: number;
  readonly monitor: Monitor;
  readonly onStep: (status: Status) => void;
  /** Saves the work, if a checkpoint is due. */
  readonly offer: () => Promise<void>;
}

/** Where a descent ended. */
export interface Descent extends Measurement {
  readonly iterations: number;
  readonly tolerance: number;
  /** Why it stopped short of the tolerance. */
  readonly failure?: "iterations" | "stagnation";
}

/** Takes steps from a measured state until the true residual is within the tolerance, or cannot get there. */
export async function descend(state: Condensate, method: Method, start: Measurement, limits: Limits): Promise<Descent> {
  const { precision } = state.grid;
  const { epsilon } = PRECISIONS[precision];
  const wanted = limits.tolerance ?? DEFAULT_TOLERANCE[precision];
  const signs = state.hasOneSign && !state.u.complex ? new SignKeeper(state, wanted) : undefined;
  let [status, measured]: [Status, Measurement | undefined] = [start, start];
  let target = Math.max(wanted, 32 * epsilon);
  let best = { residual: Infinity, energy: Infinity, iteration: 0 };
  let halved = { residual: Infinity, iteration: 0 };
  let lastMiss = Infinity;
  // With a preconditioner of the caller's, or none, the rate may be any.
  const fixed = !state.linear.split || state.linear.preconditioner !== undefined;
  method.restart(start);
  for (let iterations = 0; ; iterations++) {
    limits.onStep(status);
    limits.monitor.record(status.residual, wanted);
    if (status.residual < 0.8 * best.residual || status.energy < best.energy - 16 * epsilon * Math.abs(status.energy)) {
      best = { residual: status.residual, energy: Math.min(status.energy, best.energy), iteration: iterations };
    }
    const spent = iterations >= limits.maxIterations;
    const stuck =
      iterations - best.iteration >= Math.max(PATIENCE, fixed ? iterations / 4 : 0) ||
      !Number.isFinite(status.residual);
    if (status.residual < halved.residual / 2) halved = { residual: status.residual, iteration: iterations };
    const slow = stuck || iterations - halved.iteration >= CREEP.steps;
    if (slow && state.H.complex && limits.tolerance === undefined && status.residual <= CREEP.tolerance / 2) {
      measured ??= await state.measure();
      if (measured.residual <= CREEP.tolerance) return { ...measured, iterations, tolerance: CREEP.tolerance };
    }
    let mended: boolean | undefined;
    if (status.residual <= target || spent || stuck) {
      measured ??= await state.measure();
      const tolerance = limits.tolerance ?? Math.max(wanted, Math.min(measured.floor, LOOSEST_TOLERANCE));
      const converged = measured.residual <= tolerance;
      mended = converged && (await signs?.mend(measured, true));
      if (converged && !mended) return { ...measured, iterations, tolerance };
      if (spent || (!mended && (stuck || !(measured.residual < 0.7 * lastMiss)))) {
        const last = mended ? await state.measure() : measured;
        return { ...last, iterations, tolerance, failure: spent ? "iterations" : "stagnation" };
      }
      if (!mended) {
        lastMiss = measured.residual;
        target = Math.max(target / 2, 32 * epsilon);
        method.restart(measured);
      }
    } else mended = await signs?.mend(status, false);
    if (mended) {
      method.restart(await state.measure());
      best = { residual: Infinity, energy: Infinity, iteration: iterations };
      lastMiss = Infinity;
    }
    if (Number.isFinite(status.residual)) await limits.offer();
    status = await method.step();
    measured = method.measures ? (status as Measurement) : undefined;
  }
}

/** Why a descent failed, and what to try. `flowStep` is a step that the caller chose. */
export function explain(descent: Descent, { grid, linear }: Condensate, flowStep?: number): string {
  const { precision } = grid;
  const { residual, tolerance, floor, iterations, failure } = descent;
  const orF64 = precision === "f32" ? ", or use f64" : "";
  const where = `${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
  if (failure === "iterations") {
    return `After ${iterations} iterations the residual is ${where}. Raise maxIterations, ${linear.split ? "" : "give a preconditioner that is closer to H, "}or loosen the tolerance.`;
  }
  if (residual <= floor) {
    return `The residual is ${where}: rounding in ${precision} allows no less on this grid. Loosen the tolerance${orF64}.`;
  }
  if (flowStep !== undefined) return `The flow is unstable: its residual stays at ${where}. Shorten flow.step.`;
  return Number.isFinite(residual)
    ? `The residual stagnated at ${where}. Try another start, or loosen the tolerance${orF64}.`
    : `A value came up that is not finite in ${precision}. ${overflowMend(precision, Boolean(linear.split))}`;
}
