import type { Field, Format, Precision } from "@sem/core";
import type { AdaptiveVectors } from "./adaptive-vectors.js";
import type { Coefficients } from "./lanczos.js";
import { PrecisionSelector } from "./precision-selector.js";
import type { System } from "./system.js";
import type { Cycle, KrylovFailure, PrecisionStage, Recurrence, Step } from "./types.js";

/** A cycle in lower precision ends after this many steps without a new least residual, or as many as led to that one. */
const PATIENCE = 20;

/**
 * Adaptive mixed-precision, dynamically scaled conjugate gradients (AMP-PCG). Only the first cycle of a solve lowers
 * its precision. If that cycle stalls, breaks down or leaves a true residual that is too large, the rest is done in
 * the precision of the grid.
 */
export class AdaptiveGradients implements Recurrence {
  readonly stage: string = "amp-pcg";
  readonly spare: Field;
  /** Those of the steps before the 16-bit stage, whose rounding would blur the spectrum. */
  readonly coefficients: Coefficients[] = [];
  /** The formats of the latest solve. */
  stages: PrecisionStage[] = [];
  rough: boolean = false;
  readonly #precision: Precision;
  readonly #selector: PrecisionSelector;
  readonly #vectors: AdaptiveVectors;
  /** The constant factor in the preconditioner that the solver takes out of the spectrum. */
  readonly #gain: number;
  #cycle!: Cycle;
  #residuals: number[] = [];
  /** The step with the least residual. */
  #best: number = 0;
  #rho: number = 1;
  #productError: number = 1;

  constructor(system: System, selector: PrecisionSelector, vectors: AdaptiveVectors, gain: number) {
    this.#precision = system.grid.precision;
    this.#selector = selector;
    this.#vectors = vectors;
    this.#gain = gain;
    this.spare = vectors.spare;
  }

  begin(cycle: Cycle): void {
    this.#cycle = cycle;
    this.#residuals = [cycle.residual];
    this.#best = this.coefficients.length = 0;
    this.#productError = 1;
    this.rough = false;
  }

  async step(): Promise<Step | KrylovFailure> {
    const [vectors, residuals] = [this.#vectors, this.#residuals];
    const k = residuals.length - 1;
    const mayLower = this.#cycle.iteration === 0;
    if (k === 0) await vectors.begin();
    const direction = mayLower ? this.#selector.direction(residuals[this.#best]) : this.#precision;
    this.rough ||= direction !== this.#precision;
    const fail = (failure: KrylovFailure): Step | KrylovFailure => {
      if (!this.rough) return failure;
      this.#record(direction, vectors.residualPrecision);
      return { residual: residuals[k], exhausted: true };
    };

    const rho = await vectors.precondition(direction);
    if (!Number.isFinite(rho)) return fail("not-finite");
    if (rho <= 0) return fail("indefinite-preconditioner");
    const beta = k === 0 ? 0 : rho / this.#rho;
    const pq = await vectors.turn(direction, beta);
    if (!Number.isFinite(pq)) return fail("not-finite");
    if (pq <= 0) return fail("indefinite");
    const alpha = rho / pq;
    const precision = mayLower && (await this.#residualMayDrop()) ? "f32" : vectors.residualPrecision;
    this.rough ||= precision !== this.#precision;
    this.#record(direction, precision);
    const residual = await vectors.update(alpha, precision, residuals[k]);

    this.#rho = rho;
    if (direction === "f64" || direction === "f32") this.coefficients.push({ alpha: alpha / this.#gain, beta });
    if (residual < residuals[this.#best]) this.#best = k + 1;
    residuals.push(residual);
    const stalled = this.rough && k + 1 - this.#best >= Math.max(PATIENCE, this.#best);
    return { residual, exhausted: stalled || !Number.isFinite(residual) };
  }

  end(): void {}

  /** The indicator assumes that a product errs by one round-off. Before the switch that is measured, and it decides. */
  async #residualMayDrop(): Promise<boolean> {
    if (!this.#selector.lowersResidual || this.#vectors.residualPrecision !== "f64") return false;
    const allows = (): boolean => this.#selector.drift(this.#residuals, this.#productError) <= this.#cycle.target;
    if (!allows()) return false;
    this.#productError = PrecisionSelector.productError(await this.#vectors.productError());
    return allows();
  }

  #record(direction: Format, residual: Precision): void {
    const last = this.stages.at(-1);
    if (last?.direction === direction && last.residual === residual) return;
    this.stages.push({ iteration: this.#cycle.iteration + this.#residuals.length - 1, direction, residual });
  }
}
