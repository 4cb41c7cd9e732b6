import {
  type Field,
  type Grid,
  InputError,
  type LinearMap,
  type Operator,
  type Preconditioner,
  Resource,
  requireInteger,
  requireOptions,
  SOLVER_OPTIONS,
  type Space,
} from "@sem/core";
import { AdaptiveGradients } from "./adaptive-gradients.js";
import { AdaptiveVectors, adaptiveArrays } from "./adaptive-vectors.js";
import { runCycles } from "./cycles.js";
import { asOperator, checkPreconditioner, requireGridField } from "./fields.js";
import { LanczosMatrix } from "./lanczos.js";
import { type KrylovMethod, METHODS } from "./methods.js";
import { PrecisionSelector } from "./precision-selector.js";
import { System } from "./system.js";
import type {
  AdaptivePrecision,
  KrylovConvergence,
  KrylovFailure,
  KrylovOptions,
  PrecisionStage,
  Recurrence,
  SpectrumEstimate,
} from "./types.js";

/** The keys of `KrylovOptions`. */
export const SOLVE_OPTIONS = ["warmStart", ...SOLVER_OPTIONS] as const;

const DEFAULT_RESTART = 30;

/** The Ritz values up to such a failure are all positive and finite, and would misstate the spectrum. */
const SPECTRUM_UNKNOWN: readonly (KrylovFailure | undefined)[] = [
  "indefinite",
  "indefinite-preconditioner",
  "not-finite",
];

/** What a solver is prepared for. */
export interface KrylovSetup<S extends Space = Grid> {
  /** An approximate inverse of the operator (none). */
  readonly preconditioner?: Preconditioner;
  /** Whether the solutions are complex (whether the operator is). */
  readonly complex?: boolean;
  /** Lowers the precision of conjugate gradients as they converge. `{}` takes the defaults. */
  readonly adaptive?: AdaptivePrecision<S>;
}

/** What GMRES is prepared for. */
export interface GmresSetup extends Pick<KrylovSetup, "preconditioner" | "complex"> {
  /** The iterations between restarts (30). Each takes two fields. */
  readonly restart?: number;
}

/** A solver that holds its work arrays and kernels, so that a solve allocates nothing. */
export class KrylovSolver extends Resource {
  /** @internal */
  readonly recurrence: Recurrence;
  readonly #method: KrylovMethod;
  readonly #system: System;
  readonly #complex: boolean;
  readonly #scale: number;
  readonly #selector?: PrecisionSelector;
  #busy: boolean = false;
  #lanczos?: LanczosMatrix;

  /** @internal */
  constructor(
    name: keyof typeof METHODS,
    given: Operator<Space> | LinearMap,
    setup: KrylovSetup<Space> & Pick<GmresSetup, "restart">,
  ) {
    super();
    const { preconditioner, complex = false, adaptive, restart = DEFAULT_RESTART } = setup;
    const method: KrylovMethod = METHODS[name];
    const operator = asOperator(given);
    checkPreconditioner(preconditioner, method.selfAdjoint);
    requireInteger("restart", restart, 1);
    const remainder = preconditioner?.remainder;
    this.#method = method;
    this.#scale = preconditioner?.scale ?? 1;
    this.#complex = complex || operator.complex === true;
    const { grid } = operator;
    if (adaptive !== undefined && (name !== "pcg" || typeof adaptive !== "object" || adaptive === null)) {
      throw new InputError(
        "adaptive",
        "must be an object of options, and is for conjugate gradients alone; give pcg {}.",
      );
    }
    const selector = adaptive && new PrecisionSelector(grid, adaptive);
    this.#selector = selector;
    const length = Math.min(restart, grid.size);
    const plainArrays = method.arrays(length) + (preconditioner && remainder === undefined ? 1 : 0);
    const arrays = selector ? adaptiveArrays(selector.formats, grid.precision) : plainArrays;
    grid.backend.requireMemory(grid, arrays * (this.#complex ? 2 : 1), name.toUpperCase());
    try {
      const options = {
        preconditioner: selector ? undefined : preconditioner,
        complex: this.#complex,
        ownInput: method.ownInput,
      };
      const system = new System(operator, options, (item) => this.own(item));
      this.#system = system;
      if (selector) {
        const vectors = new AdaptiveVectors(system, { operator, preconditioner }, selector.formats, adaptive);
        this.recurrence = new AdaptiveGradients(system, selector, vectors, this.#scale);
      } else this.recurrence = method.recurrence(system, length);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Solves A·solution = rightHandSide. If it does not converge, the solution holds the last iterate. */
  async solve(rightHandSide: Field, solution: Field, options: KrylovOptions = {}): Promise<KrylovConvergence> {
    this.assertLive("solver");
    requireOptions(options, SOLVE_OPTIONS);
    this.#check(rightHandSide, solution);
    if (this.#busy) throw new Error("This solver is still running; await one solve before starting the next.");
    const start = async (): Promise<number> => {
      const resumed = await options.checkpoint?.saved?.load([solution]);
      return this.#system.start(rightHandSide, solution, options.warmStart === true || resumed !== undefined);
    };
    this.#busy = true;
    this.#lanczos = undefined;
    const stages: PrecisionStage[] = [];
    if (this.recurrence instanceof AdaptiveGradients) this.recurrence.stages = stages;
    const lacking = this.#selector?.lacking;
    try {
      const { coefficients, ...ending } = await runCycles(
        this.#system,
        [this.#method, this.recurrence],
        [solution, start],
        options,
      );
      const record = { ...ending, ...(this.#selector && { stages }), ...(lacking && { lacking }) };
      if (coefficients.length === 0 || SPECTRUM_UNKNOWN.includes(record.failure)) return record;
      const lanczos = new LanczosMatrix(coefficients, this.#scale);
      this.#lanczos = lanczos;
      return { ...record, spectrum: [lanczos.eigenvalue(0), lanczos.eigenvalue(lanczos.size - 1)] };
    } finally {
      this.#busy = false;
    }
  }

  /** All Ritz values of the latest solve, if its record has a `spectrum`. They take no work on the backend. */
  estimateSpectrum(): SpectrumEstimate | undefined {
    const lanczos = this.#lanczos;
    if (!lanczos) return undefined;
    const ritzValues = Float64Array.from({ length: lanczos.size }, (_, index) => lanczos.eigenvalue(index));
    return { ritzValues, condition: ritzValues[lanczos.size - 1] / ritzValues[0] };
  }

  #check(rightHandSide: Field, solution: Field): void {
    for (const [key, field] of Object.entries({ rightHandSide, solution }))
      requireGridField(this.#system.grid, key, field);
    if (solution === rightHandSide) throw new InputError("solution", "is the right-hand side; give another field.");
    if (!solution.complex && (this.#complex || rightHandSide.complex)) {
      throw new InputError("solution", "is real but the problem is complex; give a complex field.");
    }
    if (solution.complex && !this.#complex) {
      throw new InputError("solution", "is complex but the solver is real; prepare it with complex: true.");
    }
  }
}
