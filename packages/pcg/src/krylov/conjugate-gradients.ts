import { abs2, add, type Field, inner, type Kernel, mul, sub, variable } from "@sem/core";
import type { Coefficients } from "./lanczos.js";
import { type System, X } from "./system.js";
import type { KrylovFailure, Recurrence, Step } from "./types.js";

const [ALPHA, BETA, MOVE, OWED] = ["alpha", "beta", "move", "owed"].map(variable);

/** Steps too small to change the solution, one after another, that end a cycle. */
const IDLE_STEPS = 3;

/**
 * Flexible conjugate gradients (Notay, "Flexible conjugate gradients"): each direction p is made A-orthogonal to the
 * last one, which stays sound under a slightly nonlinear preconditioner. With q = A·p kept by its own recurrence, one
 * pass gathers every inner product and one pass updates.
 */
export class ConjugateGradients implements Recurrence {
  readonly stage: string = "pcg";
  readonly spare: Field;
  /** The step lengths α and the ratios β of the latest cycle, which give the Lanczos matrix of P⁻¹A. */
  readonly coefficients: Coefficients[] = [];
  readonly #system: System;
  readonly #measureFirst: Kernel<"rr" | "rz" | "zw" | "rw" | "ww">;
  readonly #measure: Kernel<"rr" | "rz" | "zw" | "rw" | "ww" | "zq" | "wq">;
  readonly #updateFirst: Kernel;
  readonly #update: Kernel;
  readonly #updateAndMove: Kernel;
  readonly #move: Kernel;
  /** Inner products with the last q. */
  #last = { pq: 1, rq: 0, qq: 0 };
  /** The multiple of p that x still lacks: x moves every other step, by two directions at once. */
  #owed: number = 0;
  /** The square of the cycle's whole move, in the energy norm. */
  #gained: number = 0;
  #idle: number = 0;

  constructor(system: System) {
    const { r, z, w } = system;
    const [p, q] = [system.field(), system.field()];
    const [nextP, nextQ] = [add(z, mul(BETA, p)), add(w, mul(BETA, q))];
    const integrals = { rr: abs2(r), rz: inner(r, z), zw: inner(z, w), rw: inner(r, w), ww: abs2(w) };
    const update = [
      [p, nextP],
      [q, nextQ],
      [r, sub(r, mul(ALPHA, nextQ))],
    ] as const;
    this.spare = p;
    this.#system = system;
    this.#measureFirst = system.kernel({ integrals });
    this.#measure = system.kernel({ integrals: { ...integrals, zq: inner(z, q), wq: inner(w, q) } });
    this.#updateFirst = system.kernel({
      assign: [
        [p, z],
        [q, w],
        [r, sub(r, mul(ALPHA, w))],
      ],
    });
    this.#update = system.kernel({ assign: update });
    this.#updateAndMove = system.kernel({ assign: [...update, [X, add(X, add(mul(OWED, p), mul(MOVE, nextP)))]] });
    this.#move = system.kernel({ assign: [[X, add(X, mul(OWED, p))]] });
  }

  begin(): void {
    this.coefficients.length = 0;
    this.#last = { pq: 1, rq: 0, qq: 0 };
    this.#owed = this.#gained = this.#idle = 0;
  }

  async step(): Promise<Step | KrylovFailure> {
    const system = this.#system;
    const first = this.coefficients.length === 0;
    await system.precondition();
    const { rr, rz, zw, rw, ww, zq, wq } = first
      ? { ...(await system.integrals(this.#measureFirst)), zq: 0, wq: 0 }
      : await system.integrals(this.#measure);
    if (!Number.isFinite(rr + rz + zw + rw + ww + zq + wq)) return "not-finite";
    if (rz <= 0) return "indefinite-preconditioner";
    const beta = -zq / this.#last.pq;
    const pq = zw + beta * zq;
    if (pq <= system.epsilon * Math.abs(zw)) return "indefinite";
    const alpha = rz / pq;

    const move = alpha * system.stepScale;
    const owed = this.#owed;
    const kernel = first ? this.#updateFirst : owed === 0 ? this.#update : this.#updateAndMove;
    system.run(kernel, { alpha, beta, move, owed });
    this.#owed = owed === 0 ? move : 0;
    this.coefficients.push({ alpha: alpha * system.gain, beta });

    const rq = rw + beta * this.#last.rq;
    const qq = ww + beta * (2 * wq + beta * this.#last.qq);
    this.#last = { pq, rq: rq - alpha * qq, qq };
    this.#gained += alpha * rz;
    this.#idle = alpha * rz <= system.epsilon ** 2 * this.#gained ? this.#idle + 1 : 0;
    const terms = rr + alpha ** 2 * qq;
    const residual = await system.trackedResidual(terms - 2 * alpha * rq, terms);
    return { residual, exhausted: this.#idle >= IDLE_STEPS };
  }

  end(): void {
    if (this.#owed !== 0) this.#system.run(this.#move, { owed: this.#owed });
  }
}
