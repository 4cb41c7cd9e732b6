import {
  abs2,
  type Convergence,
  call,
  checkOperator,
  disposable,
  type Field,
  type Grid,
  Monitor,
  mul,
  type Operator,
  type Owned,
  requireInteger,
  requireOptions,
  type Scope,
  SemError,
  SOLVER_OPTIONS,
  type Space,
  scoped,
  transfer,
  variable,
} from "@sem/core";
import { firstFault, requireOperator } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { isSplit, singleOperator } from "@sem/direct/internal";
import { blockArrays } from "./block.js";
import { BlockIteration, BrokenStart, blockSize } from "./block-iteration.js";
import { GENERAL_ARRAYS, GeneralProblem } from "./general-problem.js";
import { InverseIteration, PCG_ARRAYS } from "./inverse-iteration.js";
import { lobpcg } from "./method.js";
import { checkedSettings, checkMethod, type EigenOptions } from "./options.js";
import { productStates } from "./product-states.js";
import { type EigenStep, explain, overflowMend } from "./residual.js";
import type { ScaledProblem } from "./scaled-problem.js";
import { isSeparable, SplitProblem } from "./split-problem.js";
import { surveyOf } from "./survey.js";
import { Workspace } from "./workspace.js";

/** The lowest eigenpairs. `dispose` frees the states. */
export interface Eigenstates extends Convergence, Owned, Disposable {
  /** The eigenvalues, ascending. */
  readonly values: number[];
  /**
   * For each state ‖Hψ − λψ‖/s. The scale s is |λ|, but at least the zero-point energy E₀ of the separable part and at
   * most λ − min V + E₀. Without a separable part it is |λ|, but at most the width of the spectrum, and near 0
   * the spacing of the low levels. `residual` is the largest.
   */
  readonly residuals: number[];
  /** The orthonormal states. Each is real and positive at the last node where it exceeds 0.618 of its peak. */
  readonly states: Field[];
  /** The eigenvalues at the start and after each iteration, with the solves that they took. */
  readonly trace: readonly EigenStep[];
}

/** What decides the memory of {@link lowestStates}. */
export interface EigenArraysOptions extends Pick<EigenOptions, "count" | "method" | "inverse"> {
  /** Whether the operator has neither a remainder nor a coupling. */
  readonly separable: boolean;
  /** Whether it has a coupling (false). */
  readonly coupled?: boolean;
  /** Whether the search keeps to a `subspace`, whose own fields are not counted (false). */
  readonly restricted?: boolean;
}

/** No simple fraction, so that no node of a simple state lies at just this share of the peak. */
const SIGN_LEVEL = 0.618;

/**
 * The full-size fields that {@link lowestStates} needs at its peak, the states among them. A complex field is two real
 * arrays. A run that meets a cluster of levels takes more, but only from memory that is free.
 */
export function lowestStatesArrays(options: EigenArraysOptions): number {
  const { count = 1, separable, restricted, method } = options;
  requireInteger("count", count, 1);
  checkMethod(options, restricted);
  return separable && !method && !restricted ? count + 1 : iterationArrays(blockSize(count, options.coupled), options);
}

// biome-ignore format: a list
const OPTIONS = [
  "count", "method", "inverse", "preconditioner", "initial", "initialGrid", "subspace", "seed", ...SOLVER_OPTIONS,
] as const;

/**
 * The lowest eigenpairs of a self-adjoint operator, in the quadrature inner product. Those of a separable H are products
 * of 1D modes. Otherwise block LOBPCG finds them, with the `preconditioner`, or else with H's separable part if it has one.
 * A `method` that is named runs in either case.
 */
export async function lowestStates(
  H: SplitOperator | Operator<Space>,
  options: EigenOptions = {},
): Promise<Eigenstates> {
  requireOptions(options, OPTIONS);
  requireOptions(options.inverse ?? {}, ["shift", "tolerance"], "inverse");
  requireOperator("H", H);
  const { grid } = H;
  const { method, initialGrid, subspace, preconditioner } = options;
  const split = isSplit(H) && preconditioner === undefined ? H : undefined;
  checkMethod(options, Boolean(subspace));
  const monitor = new Monitor(method ?? "lobpcg", options);
  const settings = checkedSettings(grid, options, Boolean(split));
  const { count } = settings;
  const separable = split !== undefined && isSeparable(split);
  const products = separable && !method && !subspace;
  const initial = products ? [] : settings.initial;
  const complex = Boolean(H.complex) || initial.some((field) => field.complex);
  const coupled = !split || Boolean(split.coupling);
  const size = Math.min(Math.max(blockSize(count, coupled), initial.length), subspace?.dimension ?? grid.size);
  const arrays =
    iterationArrays(size, { method, separable, coupled }) +
    (initialGrid ? initial.length : 0) +
    (split ? 0 : GENERAL_ARRAYS);
  const purpose = `Finding ${count} state${count === 1 ? "" : "s"}`;
  grid.backend.requireMemory(grid, (products ? count + 1 : arrays) * (complex ? 2 : 1), purpose);
  if (!split) await checkOperator(H, "H");
  /** A coupling is tested only once something has gone wrong. */
  const fault = (): Promise<string | undefined> => firstFault({ coupling: split?.coupling });

  return scoped(async (scope) => {
    const space = scope.own(new Workspace(grid, complex, subspace));
    const solvesBefore = split?.separable.solves ?? 0;
    let problem: ScaledProblem | undefined;
    let outcome = products ? await productStates(split, space, settings) : undefined;
    // A dense axis under a steep potential has modes that are worse than rounding. Iterating mends them.
    const flawed = outcome && outcome.residual > Math.max(outcome.tolerance, outcome.floor);
    if (outcome && flawed && space.hasRoom(arrays - count)) {
      space.free(outcome.states);
      outcome = undefined;
    }
    if (outcome) monitor.record(outcome.residual, outcome.tolerance);
    else {
      const start = initial.map((field) =>
        initialGrid ? scope.own(initialGrid.interpolate(field, grid as Grid)) : field,
      );
      const saved = options.checkpoint?.saved;
      if (split && start.length === 0 && !separable && !subspace && !saved)
        start.push(...(await roughStates(split, options, scope)));
      // The lowest mode of a separable H is the answer, and would leave the method that was named nothing to do.
      problem = split
        ? await SplitProblem.of(split, space, count, separable && !products && !subspace)
        : new GeneralProblem(H, space, await surveyOf(H), preconditioner);
      const steps =
        method === "inverse-iteration"
          ? scope.own(await InverseIteration.of(problem, options.inverse ?? {}, options.signal))
          : await lobpcg(problem);
      const iteration = new BlockIteration(problem, steps, { ...settings, initial: start });
      outcome = await iteration.run(size, monitor, saved).catch(async (error: unknown) => {
        if (!(error instanceof BrokenStart)) throw error;
        space.dispose();
        const cause = `The starting vectors overflow ${grid.precision} or are not independent in it.`;
        throw new SemError((await fault()) ?? `${cause} ${overflowMend(grid.precision, Boolean(split))}`);
      });
    }

    const { values, residuals, residual, tolerance, iterations, trace } = outcome;
    for (const state of outcome.states) await normalize(space, state);
    await grid.backend.idle();
    const states = space.release(outcome.states).map(scope.keep);
    space.dispose();
    const converged = residual <= tolerance;
    const ending = converged ? {} : { reason: (await fault()) ?? explain(outcome, grid.precision, Boolean(split)) };
    const solves = (problem?.solves ?? solvesBefore) - solvesBefore;
    const record = { converged, ...ending, iterations, residual, tolerance, solves, history: monitor.history };
    return disposable({ ...record, values, residuals, states, trace }, states);
  });
}

/** In mixed precision, the states as far as f32 gets them, which no field leaves the device for. */
function roughStates(H: SplitOperator, options: EigenOptions, outer: Scope): Promise<Field[]> {
  return scoped(async (scope) => {
    const single = await singleOperator(H);
    if (!single) return [];
    const { states, residual } = scope.own(await lowestStates(scope.own(single), { ...options, tolerance: undefined }));
    if (!Number.isFinite(residual)) return [];
    const fields = states.map(() => outer.own(H.grid.field()));
    for (const [j, state] of states.entries()) await transfer(state, fields[j]);
    return fields;
  });
}

function iterationArrays(size: number, { method, separable, coupled }: EigenArraysOptions): number {
  if (method !== "inverse-iteration") return blockArrays(size, true);
  return blockArrays(size, false) + (separable ? 0 : PCG_ARRAYS) + (coupled ? 1 : 0);
}

/** Gives a state unit norm and its conventional sign or phase. */
async function normalize(space: Workspace, state: Field): Promise<void> {
  const { grid } = space;
  const density = abs2(variable("state"));
  const { sum, peak } = await space
    .kernel("norm", () => ({ sums: { sum: mul(density, space.weight) }, maxima: { peak: density } }))
    .reduce({ state });
  const node = await grid.findNode(call("less", SIGN_LEVEL ** 2 * peak, abs2(state)));
  if (!node) return;
  const offset = node.reduce((flat, index, axis) => flat * grid.shape[axis] + index);
  const [re, im = 0] = await state.read({ offset, count: 1 });
  const scale = 1 / Math.hypot(re, im) / Math.sqrt((sum / grid.size) * space.volume);
  grid.assign(state, mul(state, state.complex ? call("complex", re * scale, -im * scale) : re * scale));
}
