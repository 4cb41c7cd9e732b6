import { abs2, add, type Field, inner, type Kernel, mul, sub, variable } from "@sem/core";
import { type System, X } from "./system.js";
import type { KrylovFailure, Recurrence, Step } from "./types.js";

/** The scalars of Paige and Saunders, "Solution of sparse indefinite systems of linear equations". */
interface Rotation {
  readonly cosine: number;
  readonly sine: number;
  /** The last diagonal entry of the triangular factor, before its rotation. */
  readonly gammaBar: number;
  /** The residual in the norm of P⁻¹. */
  readonly phiBar: number;
}

/**
 * Preconditioned MINRES, for operators of either sign. The Lanczos vector v is normalized only in the next pass, so the
 * solution lags it by one step and one pass gathers every inner product. The residual has a recurrence of its own,
 * because the method minimizes it in another norm than the one that is asked for.
 */
export class MinimalResidual implements Recurrence {
  readonly stage: string = "minres";
  readonly spare: Field;
  readonly #system: System;
  readonly #reset: Kernel;
  readonly #measure: Kernel<"vz" | "zw" | "rr" | "rv" | "vv">;
  readonly #update: Kernel;
  #rotation?: Rotation;
  /** The largest entry of the Lanczos matrix. */
  #norm: number = 0;

  constructor(system: System) {
    const { r, input: v, z, w } = system;
    const [lastV, d, lastD] = [system.field(), system.field(), system.field()];
    const [alpha, beta, delta, epsilon] = ["alpha", "beta", "delta", "epsilon"].map(variable);
    const [overBeta, overGamma, move, keep, take] = ["overBeta", "overGamma", "move", "keep", "take"].map(variable);
    const direction = mul(overGamma, d);
    this.spare = d;
    this.#system = system;
    this.#reset = system.kernel({ assign: [[v, r], ...[lastV, d, lastD].map((field) => [field, 0] as const)] });
    this.#measure = system.kernel({
      integrals: { vz: inner(v, z), zw: inner(z, w), rr: abs2(r), rv: inner(r, v), vv: abs2(v) },
    });
    this.#update = system.kernel({
      assign: [
        [X, add(X, mul(move, direction))],
        [r, sub(mul(keep, r), mul(take, v))],
        [v, sub(mul(overBeta, sub(w, mul(alpha, v))), mul(beta, lastV))],
        [lastV, mul(overBeta, v)],
        [d, sub(mul(overBeta, z), add(mul(epsilon, lastD), mul(delta, direction)))],
        [lastD, direction],
      ],
    });
  }

  begin(): void {
    this.#rotation = undefined;
    this.#norm = 0;
    this.#system.run(this.#reset);
  }

  async step(): Promise<Step | KrylovFailure> {
    const system = this.#system;
    const last = this.#rotation;
    await system.precondition();
    const { vz, zw, rr, rv, vv } = await system.integrals(this.#measure);
    if (!Number.isFinite(vz + zw + rr + rv + vv)) return "not-finite";
    if (vz <= 0 && vv > 0) return "indefinite-preconditioner";
    const beta = Math.sqrt(vz);
    const [alpha, overBeta] = beta > 0 ? [zw / vz, 1 / beta] : [0, 0];
    if (!last) {
      this.#rotation = { cosine: -1, sine: 0, gammaBar: alpha, phiBar: beta };
      this.#norm = Math.abs(alpha);
      system.run(this.#update, {
        alpha,
        beta,
        overBeta,
        delta: 0,
        epsilon: 0,
        overGamma: 0,
        move: 0,
        keep: 1,
        take: 0,
      });
      return this.step();
    }

    this.#norm = Math.max(this.#norm, Math.abs(alpha), beta);
    const deltaBar = -last.cosine * beta;
    const gamma = Math.hypot(last.gammaBar, beta);
    // ‖A·r‖ has vanished beside ‖A‖‖r‖: the residual lies in the null space, and a step would only blow x up.
    if (Math.hypot(last.gammaBar, deltaBar) <= Math.sqrt(system.epsilon) * this.#norm) {
      return { residual: Math.sqrt(rr), exhausted: true };
    }
    const [cosine, sine] = [last.gammaBar / gamma, beta / gamma];
    const phi = cosine * last.phiBar;
    const [keep, take] = [sine ** 2, phi / gamma];
    const [delta, epsilon] = [cosine * deltaBar + sine * alpha, last.sine * beta];
    const move = phi * system.stepScale;
    system.run(this.#update, { alpha, beta, overBeta, delta, epsilon, overGamma: 1 / gamma, move, keep, take });
    this.#rotation = { cosine, sine, gammaBar: sine * deltaBar - cosine * alpha, phiBar: sine * last.phiBar };
    const terms = keep ** 2 * rr + take ** 2 * vv;
    const residual = await system.trackedResidual(terms - 2 * keep * take * rv, terms);
    return { residual, exhausted: beta <= system.epsilon * this.#norm };
  }

  end(): void {}
}
