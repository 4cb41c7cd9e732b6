import {
  type Field,
  type Grid,
  InputError,
  type Preconditioner,
  requireInteger,
  type SolverOptions,
  type Space,
} from "@sem/core";
import { isGrid, requirePreconditioner } from "@sem/core/internal";
import type { InverseOptions } from "./inverse-iteration.js";
import type { Settings } from "./method.js";

/** The name of an eigensolver. */
export type EigenMethod = "lobpcg" | "inverse-iteration";

/** A part of all states. */
export interface Subspace {
  /** The number of independent states in it. */
  readonly dimension: number;
  /** Enqueues the orthogonal projection onto it, in place. */
  project(field: Field): void;
}

/** Options of {@link lowestStates}. The default tolerance is 1e-9 in f64 and 1e-4 in f32, or what rounding allows. */
export interface EigenOptions extends SolverOptions {
  /** How many states, counted with multiplicity (1). */
  readonly count?: number;
  /** The iteration to run. Without it a separable H takes none, and any other takes LOBPCG. */
  readonly method?: EigenMethod;
  /** Options of the method `inverse-iteration`. */
  readonly inverse?: InverseOptions;
  /**
   * An approximate inverse of H − σ, for some σ below the lowest level, in any scaling. Without it a split operator
   * takes its separable part, and any other operator takes none.
   */
  readonly preconditioner?: Preconditioner;
  /** Fields to start from, in any normalization. They are left as they are. */
  readonly initial?: readonly Field[];
  /** The grid of `initial`, if it is not that of H: usually a coarser one. They are interpolated from it. */
  readonly initialGrid?: Grid;
  /** The states to search among, such as those of one symmetry. H must keep them among themselves. */
  readonly subspace?: Subspace;
  /** Chooses the noise on the starting vectors (0). The same seed gives the same run. */
  readonly seed?: number;
}

const DEFAULT_MAX_ITERATIONS = { preconditioned: 1000, plain: 10_000 } as const;

/** Checks the options for an operator on `grid`, and fills in the defaults. */
export function checkedSettings(grid: Space, options: EigenOptions, split: boolean): Settings {
  const { count = 1, tolerance, initial = [], seed = 0, preconditioner } = options;
  const { maxIterations = DEFAULT_MAX_ITERATIONS[split || preconditioner ? "preconditioned" : "plain"] } = options;
  if (preconditioner !== undefined) requirePreconditioner(preconditioner);
  requireInteger("count", count, 1);
  requireInteger("seed", seed, 0);
  if (count > grid.size) {
    throw new InputError("count", `is ${count}, but the grid has ${grid.size} unknowns; ask for fewer, or refine it.`);
  }
  const { subspace } = options;
  if (subspace && count > subspace.dimension) {
    throw new InputError(
      "count",
      `is ${count}, but the symmetry allows ${subspace.dimension} states on this grid; refine it.`,
    );
  }
  if (options.initialGrid !== undefined) checkInitialGrid(grid, options.initialGrid);
  checkInitial(grid, initial, options.initialGrid);
  return { count, tolerance, maxIterations, initial, seed };
}

/** Checks the choice of a method. */
export function checkMethod({ method, inverse }: Pick<EigenOptions, "method" | "inverse">, restricted?: boolean): void {
  if (method !== undefined && method !== "lobpcg" && method !== "inverse-iteration") {
    throw new InputError("method", `is ${method}; use "lobpcg" or "inverse-iteration".`);
  }
  if (restricted && method === "inverse-iteration") {
    throw new InputError("method", "is inverse-iteration, whose solves do not keep a symmetry; use lobpcg.");
  }
  if (inverse === undefined) return;
  if (method !== "inverse-iteration") {
    throw new InputError("inverse", "belongs to the method inverse-iteration; name that method, or leave it out.");
  }
  if (typeof inverse !== "object" || !inverse)
    throw new InputError("inverse", `is ${inverse}; give { shift, tolerance }.`);
  const { shift = 0, tolerance } = inverse;
  if (!Number.isFinite(shift)) throw new InputError("inverse.shift", `is ${shift}; use a finite number.`);
  if (tolerance !== undefined && !(tolerance > 0 && tolerance < 1)) {
    throw new InputError("inverse.tolerance", `is ${tolerance}; use a number between 0 and 1, such as 1e-9.`);
  }
}

function checkInitialGrid(grid: Space, from: Grid): void {
  if (!isGrid(grid)) {
    throw new InputError("initialGrid", "needs an H on a grid; interpolate the fields yourself, and leave it out.");
  }
  if (from?.backend === grid.backend && from.precision === grid.precision && `${from.names}` === `${grid.names}`)
    return;
  const axes = grid.names.join(", ");
  throw new InputError(
    "initialGrid",
    `does not fit H; give a grid with its backend, its precision and the axes ${axes}.`,
  );
}

function checkInitial(grid: Space, initial: readonly Field[], from: Space = grid): void {
  if (!Array.isArray(initial)) throw new InputError("initial", "is not a list; give a list of fields.");
  initial.forEach((field: Field, j) => {
    if (field?.kind !== "field" || field.backend !== grid.backend || field.shape.join() !== from.shape.join()) {
      const where = from === grid ? "this grid" : "initialGrid";
      throw new InputError(`initial.${j}`, `is not a field of ${where}; give the grid that it is on as initialGrid.`);
    }
  });
}
