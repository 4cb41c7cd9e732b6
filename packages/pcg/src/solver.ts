import { type Field, InputError, isComplex, type Operator, Resource } from "@sem/core";
import { requireOptions, requirePositive, SOLVER_OPTIONS } from "@sem/core/internal";
import { AdaptiveGradients } from "./adaptive-gradients.js";
import { AdaptiveVectors, adaptiveArrays } from "./adaptive-vectors.js";
import { ConjugateGradients } from "./conjugate-gradients.js";
import { runCycles } from "./cycles.js";
import { requireGridField } from "./fields.js";
import { LanczosMatrix } from "./lanczos.js";
import { MinimalResidual } from "./minimal-residual.js";
import { PrecisionSelector } from "./precision-selector.js";
import { System } from "./system.js";
import type {
  AdaptivePrecision,
  KrylovConvergence,
  KrylovFailure,
  KrylovOptions,
  PrecisionStage,
  Preconditioner,
  Recurrence,
  SpectrumEstimate,
} from "./types.js";

const SOLVE_OPTIONS = ["warmStart", ...SOLVER_OPTIONS] as const;

/** The Ritz values up to such a failure are all positive and finite, and would misstate the spectrum. */
const SPECTRUM_UNKNOWN: readonly (KrylovFailure | undefined)[] = [
  "indefinite",
  "indefinite-preconditioner",
  "not-finite",
];

/** What a solver is prepared for. */
export interface KrylovSetup {
  /** An approximate inverse of the operator (none). */
  readonly preconditioner?: Preconditioner;
  /** Whether the solutions are complex (whether the operator is). */
  readonly complex?: boolean;
  /** Lowers the precision of conjugate gradients as they converge. `{}` takes the defaults. */
  readonly adaptive?: AdaptivePrecision;
}

/** A solver that holds its work arrays and kernels, so that a solve allocates nothing. */
export class KrylovSolver extends Resource {
  /** @internal */
  readonly recurrence: Recurrence;
  readonly #system: System;
  readonly #complex: boolean;
  readonly #scale: number;
  readonly #selector?: PrecisionSelector;
  #busy: boolean = false;
  #lanczos?: LanczosMatrix;

  /** @internal */
  constructor(
    method: "pcg" | "minres",
    operator: Operator,
    { preconditioner, complex = false, adaptive }: KrylovSetup,
  ) {
    super();
    if (preconditioner && typeof preconditioner.solve !== "function") {
      throw new InputError("preconditioner", "has no solve(input, output); give one that applies its inverse.");
    }
    const remainder = preconditioner?.remainder;
    if (remainder !== undefined && isComplex(remainder)) {
      throw new InputError("preconditioner.remainder", "is complex; a self-adjoint operator needs a real one.");
    }
    this.#scale = preconditioner?.scale ?? 1;
    requirePositive("preconditioner.scale", this.#scale);
    this.#complex = complex || operator.complex === true;
    const { grid } = operator;
    if (adaptive !== undefined && (method !== "pcg" || typeof adaptive !== "object" || adaptive === null)) {
      throw new InputError(
        "adaptive",
        "must be an object of options, and is for conjugate gradients alone; give pcg {}.",
      );
    }
    const selector = adaptive && new PrecisionSelector(grid, adaptive);
    this.#selector = selector;
    const plainArrays = (method === "pcg" ? 4 : 6) + (preconditioner && remainder === undefined ? 1 : 0);
    const arrays = selector ? adaptiveArrays(selector.formats, grid.precision) : plainArrays;
    grid.backend.requireMemory(grid, arrays * (this.#complex ? 2 : 1), method.toUpperCase());
    try {
      const options = {
        preconditioner: selector ? undefined : preconditioner,
        complex: this.#complex,
        ownInput: method === "minres",
      };
      const system = new System(operator, options, (item) => this.own(item));
      this.#system = system;
      if (selector) {
        const vectors = new AdaptiveVectors(system, { operator, preconditioner }, selector.formats, adaptive);
        this.recurrence = new AdaptiveGradients(system, selector, vectors, this.#scale);
      } else this.recurrence = method === "pcg" ? new ConjugateGradients(system) : new MinimalResidual(system);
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
      const { coefficients, ...ending } = await runCycles(this.#system, this.recurrence, [solution, start], options);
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

/** Prepares conjugate gradients for many solves with one operator. */
export function preparePcg(operator: Operator, setup: KrylovSetup = {}): KrylovSolver {
  requireOptions(setup, ["preconditioner", "complex", "adaptive"]);
  return new KrylovSolver("pcg", operator, setup);
}

/** Solves A·solution = rightHandSide by preconditioned conjugate gradients, for a positive definite A. */
export async function pcg(
  operator: Operator,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<KrylovSetup, "preconditioner" | "adaptive"> = {},
): Promise<KrylovConvergence> {
  requireOptions(options, ["preconditioner", "adaptive", ...SOLVE_OPTIONS]);
  return solveOnce("pcg", operator, rightHandSide, solution, options);
}

/** Solves A·solution = rightHandSide by MINRES, for an A of either sign. The preconditioner must be linear. */
export async function minres(
  operator: Operator,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<KrylovSetup, "preconditioner"> = {},
): Promise<KrylovConvergence> {
  requireOptions(options, ["preconditioner", ...SOLVE_OPTIONS]);
  return solveOnce("minres", operator, rightHandSide, solution, options);
}

async function solveOnce(
  method: "pcg" | "minres",
  operator: Operator,
  rightHandSide: Field,
  solution: Field,
  { preconditioner, adaptive, ...options }: KrylovOptions & KrylovSetup,
): Promise<KrylovConvergence> {
  const solver = new KrylovSolver(method, operator, { preconditioner, adaptive, complex: solution?.complex });
  try {
    return await solver.solve(rightHandSide, solution, options);
  } finally {
    solver.dispose();
  }
}
