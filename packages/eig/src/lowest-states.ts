import {
  abs2,
  type Convergence,
  call,
  type Field,
  InputError,
  Monitor,
  mul,
  type Owned,
  requireInteger,
  type SolverOptions,
  scoped,
  variable,
} from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { blockArrays } from "./block.js";
import { blockSize, Lobpcg, type Settings } from "./lobpcg.js";
import { checkStates, explain, type Outcome } from "./residual.js";
import { Workspace } from "./workspace.js";

/** Options of {@link lowestStates}. The default tolerance is 1e-9 in f64 and 1e-4 in f32, or what rounding allows. */
export interface EigenOptions extends SolverOptions {
  /** How many states, counted with multiplicity (1). */
  readonly count?: number;
  /** Fields on the same grid to start from, in any normalization. They are left as they are. */
  readonly initial?: readonly Field[];
  /** Chooses the noise on the starting vectors (0). The same seed gives the same run. */
  readonly seed?: number;
}

/** The lowest eigenpairs. `dispose` frees the states. */
export interface Eigenstates extends Convergence, Owned, Disposable {
  /** The eigenvalues, ascending. */
  readonly values: number[];
  /**
   * For each state ‖Hψ − λψ‖/s. The scale s is |λ|, but at least the zero-point energy E₀ of the separable part and at
   * most λ − min V + E₀. `residual` is the largest.
   */
  readonly residuals: number[];
  /** The orthonormal states. Each is real and positive at the last node where it exceeds 0.618 of its peak. */
  readonly states: Field[];
}

/** What decides the memory of {@link lowestStates}. */
export interface EigenArraysOptions {
  /** How many states (1). */
  readonly count?: number;
  /** Whether the operator has neither a remainder nor a coupling. */
  readonly separable: boolean;
}

const DEFAULT_MAX_ITERATIONS = 1000;
/** No simple fraction, so that no node of a simple state lies at just this share of the peak. */
const SIGN_LEVEL = 0.618;

/**
 * The full-size fields that {@link lowestStates} needs at its peak, the states among them. A complex field is two real
 * arrays. A run that meets a cluster of levels takes more, but only from memory that is free.
 */
export function lowestStatesArrays({ count = 1, separable }: EigenArraysOptions): number {
  requireInteger("count", count, 1);
  return separable ? count + 1 : blockArrays(blockSize(count));
}

/**
 * The lowest eigenpairs of H, in the quadrature inner product. If H is separable they are products of 1D modes.
 * Otherwise block LOBPCG finds them, preconditioned by the separable part.
 */
export async function lowestStates(H: SplitOperator, options: EigenOptions = {}): Promise<Eigenstates> {
  if (!H?.separable)
    throw new InputError("H", "has no separable part; build it with hamiltonian() or splitOperator().");
  const { grid, separable } = H;
  const monitor = new Monitor("lobpcg", options);
  const settings = checkedSettings(H, options);
  const { count, initial } = settings;
  const exact = H.remainder === undefined && !H.coupling;
  const complex = Boolean(H.complex) || (!exact && initial.some((field) => field.complex));
  const size = Math.min(Math.max(blockSize(count), initial.length), grid.size);
  const purpose = `Finding ${count} state${count === 1 ? "" : "s"}`;
  grid.backend.requireMemory(grid, (exact ? count + 1 : blockArrays(size)) * (complex ? 2 : 1), purpose);

  return scoped(async (scope) => {
    const space = scope.own(new Workspace(grid, complex));
    const solvesBefore = separable.solves;
    let outcome = exact ? await productStates(H, space, settings) : undefined;
    // A dense axis under a steep potential has modes that are worse than rounding. Iterating mends them.
    const flawed = outcome && outcome.residual > Math.max(outcome.tolerance, outcome.floor);
    if (outcome && flawed && space.hasRoom(blockArrays(size) - count)) {
      space.free(outcome.states);
      outcome = undefined;
    }
    if (outcome) monitor.record(outcome.residual, outcome.tolerance);
    else outcome = await Lobpcg.run(H, space, size, exact ? { ...settings, initial: [] } : settings, monitor);

    const { values, residuals, residual, tolerance, iterations } = outcome;
    for (const state of outcome.states) await normalize(space, state);
    await grid.backend.idle();
    const states = [...space.release(outcome.states)];
    const converged = residual <= tolerance;
    const dispose = (): void => {
      for (const state of states) state.dispose();
    };
    return {
      ...{ converged, ...(converged ? {} : { reason: explain(outcome, grid.precision) }) },
      ...{ iterations, residual, tolerance, solves: separable.solves - solvesBefore, history: monitor.history },
      ...{ values, residuals, states, dispose, [Symbol.dispose]: dispose },
    };
  });
}

function checkedSettings({ grid }: SplitOperator, options: EigenOptions): Settings {
  const { count = 1, tolerance, maxIterations = DEFAULT_MAX_ITERATIONS, initial = [], seed = 0 } = options;
  requireInteger("count", count, 1);
  requireInteger("seed", seed, 0);
  if (count > grid.size) {
    throw new InputError("count", `is ${count}, but the grid has ${grid.size} unknowns; ask for fewer, or refine it.`);
  }
  if (!Array.isArray(initial)) throw new InputError("initial", "is not a list; give a list of fields.");
  initial.forEach((field: Field, j) => {
    if (field?.kind !== "field" || field.backend !== grid.backend || field.shape.join() !== grid.shape.join()) {
      throw new InputError(
        `initial.${j}`,
        "is not a field of this grid; make it with Grid.sample or Grid.interpolate.",
      );
    }
  });
  return { count, tolerance, maxIterations, initial, seed };
}

async function productStates(H: SplitOperator, space: Workspace, { count, tolerance }: Settings): Promise<Outcome> {
  const modes = H.separable.modes(count);
  const states = modes.map(({ state }) => {
    const field = space.field();
    space.grid.assign(field, mul(Math.sqrt(space.volume), state));
    return field;
  });
  const found = { values: modes.map(({ value }) => value), states };
  const scratch = space.field();
  const check = await checkStates(H, space, found, () => scratch, tolerance);
  space.free([scratch]);
  return { ...found, ...check, iterations: 0, limit: "stagnation" };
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
