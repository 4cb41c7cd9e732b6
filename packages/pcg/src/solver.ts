import { type Field, InputError, isComplex, type Operator, Resource, requirePositive } from "@sem/core";
import { ConjugateGradients } from "./conjugate-gradients.js";
import { runCycles } from "./cycles.js";
import { LanczosMatrix } from "./lanczos.js";
import { MinimalResidual } from "./minimal-residual.js";
import { System } from "./system.js";
import type {
  Failure,
  KrylovConvergence,
  KrylovOptions,
  Preconditioner,
  Recurrence,
  SpectrumEstimate,
} from "./types.js";

/** The Ritz values up to such a failure are all positive and finite, and would misstate the spectrum. */
const SPECTRUM_UNKNOWN: readonly (Failure | undefined)[] = ["indefinite", "indefinite-preconditioner", "not-finite"];

/** What a solver is prepared for. */
export interface KrylovSetup {
  /** An approximate inverse of the operator (none). */
  readonly preconditioner?: Preconditioner;
  /** Whether the solutions are complex (whether the operator is). */
  readonly complex?: boolean;
}

/** A solver that holds its work arrays and kernels, so that a solve allocates nothing. */
export class KrylovSolver extends Resource {
  /** @internal */
  readonly recurrence: Recurrence;
  readonly #system: System;
  readonly #complex: boolean;
  readonly #scale: number;
  #busy: boolean = false;
  #lanczos?: LanczosMatrix;

  /** @internal */
  constructor(method: "pcg" | "minres", operator: Operator, { preconditioner, complex = false }: KrylovSetup) {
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
    const arrays = (method === "pcg" ? 4 : 6) + (preconditioner && remainder === undefined ? 1 : 0);
    const { grid } = operator;
    grid.backend.requireMemory(grid, arrays * (this.#complex ? 2 : 1), method.toUpperCase());
    try {
      const options = { preconditioner, complex: this.#complex, ownInput: method === "minres" };
      this.#system = new System(operator, options, (item) => this.own(item));
      this.recurrence = method === "pcg" ? new ConjugateGradients(this.#system) : new MinimalResidual(this.#system);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Solves A·solution = rightHandSide. If it does not converge, the solution holds the last iterate. */
  async solve(rightHandSide: Field, solution: Field, options: KrylovOptions = {}): Promise<KrylovConvergence> {
    this.assertLive("solver");
    this.#check(rightHandSide, solution);
    if (this.#busy) throw new Error("This solver is still running; await one solve before starting the next.");
    const start = async (): Promise<number> => {
      const resumed = await options.checkpoint?.saved?.load([solution]);
      return this.#system.start(rightHandSide, solution, options.warmStart === true || resumed !== undefined);
    };
    this.#busy = true;
    this.#lanczos = undefined;
    try {
      const { coefficients, ...record } = await runCycles(this.#system, this.recurrence, [solution, start], options);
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
    const { backend, shape, precision } = this.#system.grid;
    for (const [key, field] of Object.entries({ rightHandSide, solution })) {
      if (field?.backend !== backend || field.shape.join() !== shape.join() || field.precision !== precision) {
        throw new InputError(key, "is not a field of the operator's grid; create it with Grid.field or Grid.sample.");
      }
    }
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
  return new KrylovSolver("pcg", operator, setup);
}

/** Solves A·solution = rightHandSide by preconditioned conjugate gradients, for a positive definite A. */
export function pcg(
  operator: Operator,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<KrylovSetup, "preconditioner"> = {},
): Promise<KrylovConvergence> {
  return solveOnce("pcg", operator, rightHandSide, solution, options);
}

/** Solves A·solution = rightHandSide by MINRES, for an A of either sign. The preconditioner must be linear. */
export function minres(
  operator: Operator,
  rightHandSide: Field,
  solution: Field,
  options: KrylovOptions & Pick<KrylovSetup, "preconditioner"> = {},
): Promise<KrylovConvergence> {
  return solveOnce("minres", operator, rightHandSide, solution, options);
}

async function solveOnce(
  method: "pcg" | "minres",
  operator: Operator,
  rightHandSide: Field,
  solution: Field,
  { preconditioner, ...options }: KrylovOptions & KrylovSetup,
): Promise<KrylovConvergence> {
  const solver = new KrylovSolver(method, operator, { preconditioner, complex: solution?.complex });
  try {
    return await solver.solve(rightHandSide, solution, options);
  } finally {
    solver.dispose();
  }
}
