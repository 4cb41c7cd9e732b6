import {
  type Convergence,
  call,
  type Expression,
  type Field,
  InputError,
  isComplex,
  Monitor,
  mul,
  PRECISIONS,
  requireOptions,
  requirePositive,
  SOLVER_OPTIONS,
  type SolverOptions,
  scoped,
  sub,
} from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { Damper } from "./damping.js";
import { type Nonlinearity, quasiNewtonArrays, readReaction } from "./nonlinearity.js";
import { Passes, type Survey } from "./passes.js";
import { checkShift, levelsOf, type ShiftRule, shiftOf } from "./shift.js";

/** Options of the quasi-Newton iteration. */
export interface QuasiNewtonOptions extends SolverOptions {
  /** f. It is differentiated as a formula. */
  readonly nonlinearity: Nonlinearity;
  /** D, a positive factor on H: one number, or one for each equation of a system (1). Each value costs a solve in a step. */
  readonly diffusion?: number | readonly number[];
  /** The rule for the shift (`midpoint`). */
  readonly shift?: ShiftRule;
  /** The longest step, as a share of the correction, up to 1 (1). A step that overshoots is shortened further. */
  readonly damping?: number;
}

/** How the iteration ended. Its residual is the largest correction (A + β)⁻¹F at a node, over the largest |u|. */
export interface QuasiNewtonConvergence extends Convergence {
  /** The kind of `reason`, for a program to act on. */
  readonly failure?: "diverged" | "stagnation" | "max-iterations";
  /** The β of the last solve. */
  readonly shift: number;
  /** How many steps had to be shortened. */
  readonly dampedSteps: number;
}

const DEFAULT_TOLERANCE = { f64: 1e-10, f32: 1e-5 } as const;
const MOST_FULL_STEPS = 2000;
/** A correction within this many epsilons of u is too near rounding to steer by. */
const ROUNDING = 100;
/** A residual below √epsilon that is not lowered in this many full steps has met rounding. */
const PATIENCE = 30;
/** The growth of u, and that of the most negative slope, that count as divergence. */
const RUNAWAY = { size: 1e30, slope: 1e8 } as const;

const OPTIONS = ["nonlinearity", "diffusion", "shift", "damping", ...SOLVER_OPTIONS] as const;

const STABLE_ONLY =
  "There may be no solution, or only an unstable one, which this method cannot reach. Try another start, or " +
  "approach the problem in steps of a parameter.";

/**
 * Solves D·Hu + f(u) = source, starting from the real field u and overwriting it. A step costs one direct solve. It finds
 * solutions that are stable, and leaves the others. If it fails, u is the last finite iterate.
 */
export async function solveNonlinear(
  H: SplitOperator,
  u: Field,
  options: QuasiNewtonOptions & {
    /** The right-hand side, real: a field or an expression (0). */
    readonly source?: Expression;
  },
): Promise<QuasiNewtonConvergence> {
  requireOptions(options, ["source", ...OPTIONS]);
  const { eigenvalue: _, ...result } = await iterate(H, u, options, options.source ?? 0);
  return result;
}

/**
 * Solves D·Hu + f(u) = λu at a given norm, starting from the real field u and overwriting it. The state that it reaches depends
 * on the start, and need not be the lowest.
 */
export async function nonlinearEigenstate(
  H: SplitOperator,
  u: Field,
  options: QuasiNewtonOptions & {
    /** ‖u‖ (1). */
    readonly norm?: number;
  },
): Promise<
  QuasiNewtonConvergence & {
    /** λ. */
    readonly eigenvalue: number;
  }
> {
  requireOptions(options, ["norm", ...OPTIONS]);
  const { norm = 1 } = options;
  requirePositive("norm", norm);
  return iterate(H, u, options, 0, norm);
}

function iterate(
  H: SplitOperator,
  u: Field,
  options: QuasiNewtonOptions,
  source: Expression,
  norm?: number,
): Promise<QuasiNewtonConvergence & { readonly eigenvalue: number }> {
  return scoped(async (scope) => {
    const { grid, separable: A } = H;
    const { nonlinearity, shift: rule = "midpoint", damping = 1 } = options;
    const { tolerance = DEFAULT_TOLERANCE[grid.precision], maxIterations = MOST_FULL_STEPS / damping } = options;
    const { epsilon } = PRECISIONS[grid.precision];
    const monitor = new Monitor("quasi-newton", options);
    const reaction = readReaction(grid, nonlinearity);
    const diffusion = readDiffusion(options.diffusion ?? 1, reaction.count);
    checkShift(rule);
    await checkArguments(H, u, source, damping);
    grid.backend.requireMemory(grid, quasiNewtonArrays(nonlinearity), "The quasi-Newton iteration");
    await options.checkpoint?.saved?.load([u]);
    if (norm !== undefined) {
      const given = await grid.norm(u);
      if (given === 0) throw new InputError("u", "is zero everywhere; start an eigenproblem from a state.");
      grid.assign(u, mul(norm / given, u));
    }
    const passes = new Passes(H, u, { reaction, diffusion, source, eigen: norm !== undefined }, scope);
    const damper = new Damper(passes, damping, reaction.count > 1);
    const solvesBefore = A.solves;
    let now = await passes.start();
    const first = now;
    const levels = levelsOf(A, diffusion);
    const steepest = Math.max(-first.low, first.high, Math.abs(levels.lowest), levels.zeroPoint);
    let [scale, best, bestAt, triedZero] = [first.size, Infinity, 0, norm !== undefined];

    for (let iterations = 0; ; iterations++) {
      const shift = shiftOf(rule, now.low, now.high, levels);
      const size = await passes.correct(shift);
      const residual = residualOf(size, now, levels.lowest + shift, epsilon);
      monitor.record(residual, tolerance);
      const end = (failure?: QuasiNewtonConvergence["failure"], reason?: string) => ({
        ...{ converged: !failure, ...(failure && { failure, reason }), iterations, residual, tolerance },
        ...{ solves: A.solves - solvesBefore, history: monitor.history },
        ...{ shift, dampedSteps: damper.damped, eigenvalue: passes.lambda },
      });
      if (residual <= tolerance) return end();

      scale ||= size;
      if (residual < best) [best, bestAt] = [residual, iterations];
      const where = `the residual is ${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}`;
      const diverged = `The iteration diverged: after ${iterations} steps |u| reaches ${now.size.toExponential(1)}`;
      if (!Number.isFinite(size) || now.size > RUNAWAY.size * scale || -now.low > RUNAWAY.slope * steepest) {
        return end("diverged", `${diverged}. ${STABLE_ONLY}`);
      }
      if (best < Math.sqrt(epsilon) && residual < 100 * best && iterations - bestAt > PATIENCE / damping) {
        const mend = `Loosen the tolerance${grid.precision === "f32" ? ", or use f64" : ""}`;
        return end("stagnation", `Rounding stopped the iteration: ${where}. ${mend}.`);
      }
      if (iterations >= maxIterations) {
        const mend =
          bestAt > 0.9 * iterations
            ? "It is still falling; raise maxIterations."
            : `It has not fallen since iteration ${bestAt}. ${STABLE_ONLY}`;
        return end("max-iterations", `After ${iterations} iterations ${where}. ${mend}`);
      }
      await monitor.offer([u]);

      // No relative residual falls on the way to the solution 0, so that is tried once u is lost in the rounding of its start.
      if (!triedZero && now.size < epsilon * first.size) {
        triedZero = true;
        const { largest } = await grid.compute({
          maxima: { largest: call("abs", sub(reaction.at(Array(reaction.count).fill(0)).value, source)) },
        });
        if (largest === 0) {
          now = await passes.commit(0, 0);
          continue;
        }
      }
      const trial = await damper.choose(size <= ROUNDING * epsilon * now.size);
      if (!trial) return end("diverged", `${diverged}, and no step from there keeps f finite. ${STABLE_ONLY}`);
      now = await passes.commit(trial.step, norm === undefined ? 1 : norm / trial.norm);
    }
  });
}

/** max|δ|/max|u|. A large shift makes δ small far from a solution, so (λ₁ + β)δ must be as small beside the terms of F. */
function residualOf(correction: number, { size, terms }: Survey, gap: number, epsilon: number): number {
  if (correction === 0 && size === 0) return 0;
  return Math.min(Math.max(correction, epsilon * size) * Math.max(1 / size, gap / terms), 1);
}

function readDiffusion(given: number | readonly number[], count: number): readonly number[] {
  const list = typeof given === "number" ? [given] : given;
  if (typeof given !== "number" && given.length !== count) {
    throw new InputError("diffusion", `does not fit the equations; give one number, or a list of ${count}.`);
  }
  for (const value of list) requirePositive("diffusion", value);
  return list;
}

async function checkArguments(H: SplitOperator, u: Field, source: Expression, damping: number): Promise<void> {
  const { grid } = H;
  if (H.coupling) throw new InputError("H", "has a term that is not pointwise; use a potential alone.");
  if (u?.kind !== "field" || u.complex || u.precision !== grid.precision) {
    throw new InputError("u", "is not a real field of the operator's grid; make one with grid.sample.");
  }
  if (isComplex(source)) throw new InputError("source", "is complex; a nonlinear equation needs a real one.");
  if (!(damping > 0 && damping <= 1)) throw new InputError("damping", `is ${damping}; use a number above 0, up to 1.`);
  await grid.requireFinite(u, "u");
  await grid.requireFinite(source, "source");
}
