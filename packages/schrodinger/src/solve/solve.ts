import {
  type Convergence,
  disposable,
  type Field,
  InputError,
  type Layout,
  type NodalValues,
  type Owned,
  requireOptions,
  type Seconds,
  SOLVER_OPTIONS,
  type SolverOptions,
  scoped,
} from "@sem/core";
import { checkSolverOptions } from "@sem/core/internal";
import { annihilatesConstants, removeMean } from "@sem/direct/internal";
import type { PrecisionStage, Rival } from "@sem/pcg";
import { requireChoice, solveSystem, Timer } from "@sem/pcg/internal";
import type { Hamiltonian } from "../operator/hamiltonian.js";
import { readValues } from "../potential/potential.js";
import { checkedPlanes } from "./slab.js";
import { linearSystem } from "./system.js";

/** The solution of Hu = source, and how it was reached. Disposing of it frees the solution. */
export interface Solution extends Convergence, Owned, Disposable {
  /** u, complex if the source is. If the solve did not converge, the last iterate. */
  readonly solution: Field;
  /**
   * The share of the nodes at which `residual` was computed. It is 1 but for a direct solve on a large grid, where the
   * source is gone, and the residual is estimated from some planes of it that were kept.
   */
  readonly checked: number;
  /** What the user should be told although the solve may have converged. */
  readonly warnings: readonly string[];
  /** After conjugate gradients: estimates, from within, of the least and the greatest preconditioned eigenvalue. */
  readonly spectrum?: readonly [number, number];
  /** After `amp-pcg`: the formats that it went through. */
  readonly stages?: readonly PrecisionStage[];
  /** Where the time went. */
  readonly seconds: Seconds;
}

/** Options of {@link solve}. */
export interface SolveOptions extends SolverOptions {
  /**
   * `direct` needs a separable H, and `pcg` a positive definite one. By default it is the first of these and
   * `minres` that applies. `amp-pcg` is `pcg` with a precision that falls with the residual. A method that is named is
   * never replaced.
   */
  readonly method?: "direct" | "pcg" | "amp-pcg" | "minres";
  /** What preconditions an iteration (`separable`: the inverse of the separable part). Any other implies an iteration. */
  readonly preconditioner?: "separable" | Rival;
  /** A field of the grid for an iteration to start from (0). A direct solve and mixed precision do not use it. */
  readonly initial?: Field;
}

const CHOICES = {
  method: ["direct", "pcg", "amp-pcg", "minres"],
  preconditioner: ["separable", "laplacian", "potential-sandwich", "remainder-sandwich"],
} as const;

/** Checks the method and the preconditioner, and says whether they leave a separable H to the direct solver. */
function allowsDirect(options: SolveOptions): boolean {
  for (const key of ["method", "preconditioner"] as const) requireChoice(key, options[key], CHOICES[key]);
  const { method, preconditioner = "separable" } = options;
  if (method === "direct" && preconditioner !== "separable") {
    throw new InputError(
      "preconditioner",
      `is ${preconditioner}, but the method direct takes none; use pcg or minres.`,
    );
  }
  return preconditioner === "separable" && (method ?? "direct") === "direct";
}

/**
 * How many real full-size arrays `hamiltonian` and `solve` hold together at their peak. If no method is named and H
 * turns out to be indefinite, they take as many as with `minres`.
 */
export function solveArrays(
  problem: Pick<SolveOptions, "method" | "preconditioner"> & {
    /** The number of unknowns along each axis. */
    readonly shape: Layout["shape"];
    /** Whether the separable part is all of H. */
    readonly separable: boolean;
    /** Whether the source is complex (false). */
    readonly complex?: boolean;
  },
): number {
  const { shape, separable, complex = false, method, preconditioner = "separable" } = problem;
  const parts = complex ? 2 : 1;
  if (allowsDirect(problem) && separable) {
    const { axis, indices } = checkedPlanes(shape);
    return parts * (1 + (2 * indices.length) / shape[axis]);
  }
  // If H is the preconditioner plus a pointwise remainder, products with H need no array of their own.
  const freeProduct = preconditioner === "laplacian" || (preconditioner === "separable" && method !== "minres");
  // AMP-PCG has three arrays in f64, three in f32 and two in 16 bits.
  const work = method === "amp-pcg" ? 5 : (method === "minres" ? 6 : 4) + (freeProduct ? 0 : 1);
  // Besides those: the remainder, the source and the solution.
  return (separable ? 0 : 1) + parts * (2 + work);
}

/**
 * Solves Hu = source: directly and in one array if H is separable, and otherwise by iteration. The source is a formula,
 * an expression, a function or nodal values, and is left as it is.
 */
export function solve(H: Hamiltonian, source: string | NodalValues, options: SolveOptions = {}): Promise<Solution> {
  return scoped(async (scope) => {
    requireOptions(options, ["method", "preconditioner", "initial", ...SOLVER_OPTIONS]);
    if (!H?.separable) throw new InputError("H", "is not a Hamiltonian; await hamiltonian() first.");
    if (H.coupling)
      throw new InputError(
        "H",
        "has a rotation or a coupling, which solve does not take; use pcg or minres of @sem/pcg.",
      );
    const { grid, separable } = H;
    const { method, preconditioner = "separable", initial, ...control } = options;
    const direct = allowsDirect(options) && H.remainder === undefined;
    if (method === "direct" && !direct) {
      throw new InputError(
        "method",
        "is direct, but the separable part is not all of the potential; use pcg or minres, or leave the method out.",
      );
    }
    checkSolverOptions(options);
    const timer = new Timer(grid.backend, options.signal);
    const sampled = scope.own(await grid.sample(readValues(grid, source, "source", H.constants), { key: "source" }));
    separable.prepare();
    const rival = preconditioner === "separable" ? undefined : preconditioner;
    const singular = H.remainder === undefined && annihilatesConstants(separable);
    const system = await linearSystem(H, { direct, singular, rival, adaptive: method === "amp-pcg" }, scope);
    await timer.charge("setup");
    const notes = singular ? [await removeMean(grid, sampled)] : [];
    const start = singular ? undefined : initial;
    const found = await solveSystem(system, sampled, { ...control, method, initial: start }, timer, scope);
    const warnings = [...notes, ...found.warnings];
    return disposable({ ...found, warnings, seconds: timer.seconds }, [scope.keep(found.solution)]);
  });
}
