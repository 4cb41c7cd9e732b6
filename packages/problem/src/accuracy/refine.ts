import { type Grid, InputError, MemoryError, type Scope, scoped } from "@sem/core";
import type { Problem } from "../file/problem.js";
import type { AccuracyPlan } from "../plan/accuracy.js";
import { type Plan, planProblem } from "../plan/problem.js";
import type { Level } from "../result/common.js";
import { cutWhereNeeded, findHidden } from "./choice.js";
import {
  energiesOf,
  gridError,
  iterationError,
  roughnessError,
  roundingOf,
  type Step,
  stepOf,
  wallErrors,
} from "./estimate.js";
import { axesWith, firstMeshes, type Mesh, raised } from "./mesh.js";
import type { GridOutcome, Runner } from "./runner.js";

const MOST_GRIDS = 60;
/** Smaller grids are so cheap that no trend ends the refinement. */
const CHEAP = { unknowns: 200_000, axis: 2000 } as const;

const SLOW =
  "it falls too slowly, as it does at a jump, a cusp or a singularity. Give edges in place of range, with one on each such place, and write a jump with sign(); or smooth the formula, or ask for less.";
const STALLED =
  "finer grids gain no more, because of rounding, a jump or a singularity. Ask for less, or give edges in place of range, with one on each jump.";
const NO_ROOM = "no finer grid fits in memory. Ask for less, or narrow the ranges.";

/** A grid to run on. */
interface Candidate {
  readonly meshes: readonly Mesh[];
  readonly plan: Plan;
  /** Whether it is finer than the last in every cell. Only then does their agreement tell of the whole error. */
  readonly everywhere: boolean;
}

/** Runs a problem on finer and finer grids until its answer settles, or cannot. */
export function refine(problem: Problem, whole: Plan, accuracy: AccuracyPlan, runner: Runner): Promise<GridOutcome> {
  const { target, states } = accuracy;
  const rounding = roundingOf(runner.precision);
  if (target < 2 * rounding) {
    const mend = `give ${(2.5 * rounding).toExponential(0)} or more${runner.precision === "f32" ? ", or use f64" : ""}`;
    throw new InputError("accuracy", `is ${target}, which rounding in ${runner.precision} does not allow; ${mend}.`);
  }
  const admit = (meshes: readonly Mesh[], everywhere: boolean): Candidate => {
    const plan = planProblem(
      { ...problem, accuracy: undefined, axes: axesWith(problem, meshes) },
      runner.inputs.outlines,
    );
    // The fields of the grid before are interpolated to this one.
    runner.admit({ ...plan, arrays: plan.arrays + 2 * states });
    return { meshes, plan, everywhere };
  };
  const tryToAdmit = (meshes: readonly Mesh[], everywhere: boolean): Candidate | undefined => {
    try {
      return admit(meshes, everywhere);
    } catch (error) {
      if (error instanceof MemoryError) return undefined;
      throw error;
    }
  };
  return scoped(async (scope) => {
    const [steps, levels]: [Step[], Level[]] = [[], []];
    const confirmed: number[] = [];
    let here = admit(firstMeshes(accuracy, whole.shape), false);
    let before: GridOutcome | undefined;
    let hides = true;
    const evaluator = await runner.stopwatch.time("setup", () => runner.inputs.evaluator());
    for (;;) {
      const now = await runner.run(here.plan, before && isGoodStart(before, steps, target) ? before : undefined);
      for (const field of now.fields) scope.own(field);
      const { iterations = 0, solves, converged, reason } = now.convergence;
      levels.push({ shape: [...now.shape], iterations, solves });
      const { meshes, everywhere } = here;
      const hidden: Set<number>[] = await runner.stopwatch.time("check", async () => {
        steps.push(await stepOf(now, before, accuracy));
        // The search is slow beside a small solve, so it waits while the answer is known to be short anyway.
        const due = hides || (everywhere && gridError(steps) < Math.max(target, 1e-4));
        return due ? findHidden(now, meshes, whole, accuracy, evaluator) : meshes.map(() => new Set<number>());
      });
      for (const field of before?.fields ?? []) field.dispose();
      before = now;

      hides = hidden.some((cells) => cells.size > 0);
      const error = hides ? Infinity : Math.max(gridError(steps), roughnessError(now, accuracy));
      const walls = wallErrors(now, accuracy);
      const floor = [...walls.values()].reduce((sum, wall) => sum + wall, rounding + iterationError(now));
      const estimate = Math.min(error + floor, 1);
      const finish = (why?: string): GridOutcome =>
        concluded(now, scope, levels, { estimate, axes: axesWith(problem, meshes) }, why);
      const short = (why: string): GridOutcome =>
        finish(
          `The accuracy ${target.toExponential()} was not reached: the error may be ${estimate.toExponential(0)}, and ${why}`,
        );
      if (everywhere && converged && estimate <= target) return finish();
      // An iteration may fail on a grid that is far too coarse, and succeed on the next.
      if (!converged && (steps.length >= 4 || !isCheap(now.grid))) return finish(reason);
      if (everywhere && error <= floor && floor > target) return short(dominantError(walls, target));
      if (everywhere) confirmed.push(error);
      if (hasStalled(confirmed) || steps.length >= MOST_GRIDS) return short(STALLED);
      if (!isCheap(now.grid) && isTooSlow(steps, target, now.grid.shape.length)) return short(SLOW);

      const cut = cutWhereNeeded(now, meshes, hidden, accuracy);
      const cuts = cut.some(({ edges }, m) => edges.length > meshes[m].edges.length);
      // Once cutting changes nothing, the error lies elsewhere if anywhere.
      const settled = !hides && !everywhere && steps[steps.length - 1].change < target / 10;
      const next = (cuts && !settled && tryToAdmit(cut, false)) || tryToAdmit(meshes.map(raised), true);
      if (!next) return short(NO_ROOM);
      here = next;
      // Without energies, the next grid is compared with these fields.
      if (energiesOf(now).length > 0 && !isGoodStart(now, steps, target))
        for (const field of now.fields) field.dispose();
    }
  });
}

/**
 * An iteration keeps to the states that it starts from, so they must be the right ones. A coarse grid may put two close
 * levels in the wrong order, which does no harm once its own error is within the target.
 */
function isGoodStart({ values, convergence }: GridOutcome, steps: readonly Step[], target: number): boolean {
  if (steps.length < 2 || !convergence.converged) return false;
  const [before, last] = steps.slice(-2);
  if (!values.eigenvalues) return values.energy !== undefined && last.change < 1e-3;
  return (
    Boolean(convergence.iterations) && last.change * Math.min(last.resolution / before.resolution, 1) ** 2 <= target
  );
}

function isCheap({ size, shape }: Grid): boolean {
  return size <= CHEAP.unknowns && Math.max(...shape) <= CHEAP.axis;
}

/** Whether the last four grids that were finer everywhere have not halved the error. */
function hasStalled(errors: readonly number[]): boolean {
  return errors.length > 4 && Math.min(...errors.slice(-4)) >= Math.min(...errors.slice(0, -4)) / 2;
}

/** Whether the trend over the last tenfold growth would need over twenty times the nodes on each axis. */
function isTooSlow(steps: readonly Step[], target: number, dimensions: number): boolean {
  const { unknowns, change } = steps[steps.length - 1];
  const from = steps.findLastIndex((step) => 10 * step.unknowns <= unknowns);
  // While the answer still changes in its first digits, the grid has yet to resolve it and there is no trend.
  if (from < 2 || change > 0.01) return false;
  const [early, late] = [gridError(steps.slice(0, from + 1)), gridError(steps)];
  const order = Math.log(early / late) / Math.log(unknowns / steps[from].unknowns);
  return late > 10 * target && late * 20 ** (-dimensions * order) > target;
}

function dominantError(walls: ReadonlyMap<string, number>, target: number): string {
  const names = [...walls].filter(([, error]) => error > target / (2 * walls.size)).map(([name]) => name);
  return names.length > 0
    ? `the box is too small along ${names.join(", ")}. Widen the range; or if that wall is meant, say so with boundary: dirichlet.`
    : "the iteration leaves that much. Lower the tolerance, or ask for less.";
}

/** The outcome of the last grid, with the work on all of them. Its fields go to the caller. */
function concluded(
  last: GridOutcome,
  scope: Scope,
  levels: readonly Level[],
  accuracy: GridOutcome["values"]["accuracy"],
  reason?: string,
): GridOutcome {
  for (const field of last.fields) scope.keep(field);
  const solves = levels.reduce((sum, level) => sum + level.solves, 0);
  return {
    ...last,
    convergence: { ...last.convergence, converged: reason === undefined, reason, solves },
    values: { ...last.values, levels, accuracy },
  };
}
