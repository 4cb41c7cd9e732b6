import { abs2, type Field, mul, type Operator, PRECISIONS, type Precision, type Space, sub, variable } from "@sem/core";
import type { Scales } from "./scaled-problem.js";
import type { Workspace } from "./workspace.js";

/** The relative residual that a run aims for unless it is given one. */
export const DEFAULT_TOLERANCE: Readonly<Record<Precision, number>> = { f64: 1e-9, f32: 1e-4 };
/** Below this, the rounding of the Ritz value fills a tracked residual, and further steps only add noise. */
export const LEAST_RESIDUAL: Readonly<Record<Precision, number>> = { f64: 1e-13, f32: 4e-6 };
/** The epsilons of error at each node that a correctly computed state may carry. */
const ROUNDING_ERRORS = 16;
/** A residual above this confirms nothing, even if rounding explains it. */
const LOOSEST_TOLERANCE = 0.1;

/** The true residuals of some states, and what they are held to. */
export interface Check {
  readonly residuals: number[];
  /** The largest of them. */
  readonly residual: number;
  /** The residual that rounding alone can cause. */
  readonly floor: number;
  /** The caller's tolerance, or else the default, raised to the floor. */
  readonly tolerance: number;
}

/** Where an iteration stood at one time. */
export interface EigenStep {
  /** The estimates of the eigenvalues, ascending. */
  readonly eigenvalues: readonly number[];
  /** The solves taken so far. */
  readonly solves: number;
}

/** Where a method ended. The states belong to the workspace, and their mean square is near 1. */
export interface Outcome extends Check {
  readonly values: number[];
  readonly states: readonly Field[];
  readonly iterations: number;
  readonly trace: readonly EigenStep[];
  /** Why it stopped, in case the residual is above the tolerance. */
  readonly limit: "iterations" | "stagnation";
}

/** Measures ‖Hx − λx‖/‖x‖ over the scale with the operator itself. `image(j)` is a field that may take Hxⱼ. */
export async function checkStates(
  H: Operator<Space>,
  scales: Scales,
  space: Workspace,
  { values, states }: Pick<Outcome, "values" | "states">,
  image: (index: number) => Field,
  tolerance?: number,
): Promise<Check> {
  const { precision } = space.grid;
  const kernel = space.kernel("check", () => {
    const [x, y, lambda, inverse] = ["x", "y", "lambda", "inverse"].map(variable);
    const terms = {
      norm: x,
      residual: mul(sub(y, mul(lambda, x)), inverse),
      terms: mul(scales.roundingTerms, inverse),
    };
    return { sums: Object.fromEntries(Object.entries(terms).map(([name, z]) => [name, mul(abs2(z), space.weight)])) };
  });
  const residuals: number[] = [];
  let floor = 2 * LEAST_RESIDUAL[precision];
  for (const [j, x] of states.entries()) {
    scales.measureRounding?.(x, image(j));
    H.apply(x, image(j));
    const sums = await kernel.reduce({
      x,
      y: image(j),
      lambda: values[j],
      inverse: 1 / scales.residualScale(values[j]),
    });
    residuals.push(Math.sqrt(sums.residual / sums.norm));
    floor = Math.max(floor, ROUNDING_ERRORS * PRECISIONS[precision].epsilon * Math.sqrt(sums.terms / sums.norm) || 0);
  }
  tolerance ??= Math.max(DEFAULT_TOLERANCE[precision], Math.min(floor, LOOSEST_TOLERANCE));
  return { residuals, residual: residuals.reduce((a, b) => Math.max(a, b)), floor, tolerance };
}

/** Why an outcome is above its tolerance, and what to try. `split` is whether H's separable part preconditioned it. */
export function explain(
  { residual, tolerance, floor, iterations, limit }: Outcome,
  precision: Precision,
  split: boolean,
): string {
  const orF64 = precision === "f32" ? ", or use f64" : "";
  if (!Number.isFinite(residual)) {
    return `A value came up that is not finite in ${precision}. ${overflowMend(precision, split)}`;
  }
  const state = `at ${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
  if (limit === "iterations") {
    return (
      `After ${iterations} iterations the residual is ${state}. Raise maxIterations, loosen the tolerance, or ` +
      (split
        ? "choose a separable part that is closer to the potential."
        : "give a preconditioner that is closer to H.")
    );
  }
  if (residual <= floor) {
    return `The residual is ${state}: rounding in ${precision} allows no less on this grid. Loosen the tolerance${orF64}.`;
  }
  const [cause, mend] = split
    ? ["the separable part may be far from the potential", "choose another separable part"]
    : ["the preconditioner may be far from H", "give a better preconditioner"];
  return (
    `The residual stagnated ${state}. Levels may lie too close to the last one asked for, or ${cause}. ` +
    `Ask for more states, ${mend}, or loosen the tolerance${orF64}.`
  );
}

/** What to try when values leave the range of the precision. */
export function overflowMend(precision: Precision, split: boolean): string {
  const mend = split ? "Cap the potential where it is huge" : "Check that H and the preconditioner give finite values";
  return `${mend}${precision === "f32" ? ", or use f64" : ""}.`;
}
