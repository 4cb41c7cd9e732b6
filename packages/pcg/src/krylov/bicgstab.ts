import { abs2, add, div, type Field, type Kernel, mul, sub, variable } from "@sem/core";
import { randomNumbers, whiteNoise } from "@sem/core/internal";
import { bound, type Complex, innerOf, innerParts, modulus, over, scalar, scaled, times } from "./complex.js";
import { type System, X } from "./system.js";
import type { Cycle, KrylovFailure, Recurrence, Step } from "./types.js";

/**
 * ω is chosen as if the cosine between s and A·s were at least this, which keeps the recurrence accurate when convection
 * dominates (Sleijpen and van der Vorst, "Maintaining convergence properties of BiCGstab methods in finite precision arithmetic").
 */
const LEAST_COSINE = 0.7;
/** A cycle ends after this many steps without a new least residual, or as many as led to that one. */
const PATIENCE = 200;
/** A residual that two iterates meet whose norms differ by this factor does not determine the solution. */
const MOST_GROWTH = 10;

/**
 * Van der Vorst's BiCGSTAB, preconditioned from the right. A step takes two products and two solves, unless its first
 * half reaches the target. After a breakdown it starts again, with noise as the shadow residual.
 */
export class StabilizedBiconjugateGradients implements Recurrence {
  readonly stage: string = "bicgstab";
  readonly spare: Field;
  readonly #system: System;
  readonly #reset: Kernel<string>;
  readonly #turn: Kernel;
  readonly #measureFirst: Kernel<string>;
  readonly #firstHalf: Kernel<"rr" | "xx">;
  readonly #measureSecond: Kernel<string>;
  readonly #secondHalf: Kernel<string>;
  #target: number = 0;
  #residual: number = 1;
  /** ⟨shadow, r⟩. It is absent until the recurrence has started. */
  #rho?: Complex;
  #shadowNorm: number = 1;
  #breakdowns: number = 0;
  #steps: number = 0;
  #best = { residual: Infinity, step: 0 };
  /** The residual and the scaled norm of each iterate of this solve. */
  #iterates: { readonly residual: number; readonly norm: number }[] = [];

  constructor(system: System) {
    const { r, input, z, w, grid } = system;
    const { complex } = r;
    const [shadow, p, v] = [system.field(), system.field(), system.field()];
    const [alpha, beta, omega, move] = ["alpha", "beta", "omega", "move"].map((name) => scalar(name, complex));
    const fresh = add(r, mul(variable("noise"), whiteNoise(grid.shape, randomNumbers(0))));
    const [direction, half, whole] = [
      add(r, mul(beta, sub(p, mul(omega, v)))),
      sub(r, mul(alpha, w)),
      sub(r, mul(omega, w)),
    ];
    const advance = [X, add(X, mul(move, z))] as const;
    const xx = abs2(div(advance[1], variable("stepScale")));
    this.spare = p;
    this.#system = system;
    this.#reset = system.kernel({
      assign: [[shadow, fresh], ...[p, input].map((field) => [field, r] as const)],
      integrals: { ...innerParts("rho", fresh, r, complex), square: abs2(fresh) },
    });
    this.#turn = system.kernel({ assign: [p, input].map((field) => [field, direction]) });
    this.#measureFirst = system.kernel({ integrals: { ...innerParts("sigma", shadow, w, complex), ww: abs2(w) } });
    this.#firstHalf = system.kernel({
      assign: [advance, [v, w], [r, half], [input, half]],
      integrals: { rr: abs2(half), xx },
    });
    this.#measureSecond = system.kernel({ integrals: { ...innerParts("wr", w, r, complex), ww: abs2(w) } });
    this.#secondHalf = system.kernel({
      assign: [advance, [r, whole]],
      integrals: { ...innerParts("rho", shadow, whole, complex), rr: abs2(whole), xx },
    });
  }

  settledBelow(level: number): boolean {
    const first = this.#iterates.find(({ residual }) => residual <= level);
    return !first || this.#iterates[this.#iterates.length - 1].norm <= MOST_GROWTH * first.norm;
  }

  begin({ iteration, residual, target }: Cycle): void {
    if (iteration === 0) this.#iterates = [];
    this.#target = target;
    this.#residual = residual;
    this.#rho = undefined;
    this.#breakdowns = this.#steps = 0;
    this.#best = { residual, step: 0 };
  }

  async step(): Promise<Step | KrylovFailure> {
    const system = this.#system;
    const starts = this.#rho === undefined;
    const rho = this.#rho ?? (await this.#start());
    this.#rho = undefined;
    await system.precondition();
    const first = await system.integrals(this.#measureFirst);
    if (!Number.isFinite(first.ww)) return "not-finite";
    const sigma = innerOf("sigma", first);
    if (this.#vanishes(sigma, Math.sqrt(first.ww))) {
      const hopeless = starts && this.#breakdowns > 0;
      this.#breakdowns++;
      return hopeless ? { residual: this.#residual, exhausted: true } : this.step();
    }
    const alpha = over(rho, sigma);
    const { stepScale } = system;
    const middle = await system.integrals(this.#firstHalf, {
      ...bound({ alpha, move: scaled(alpha, stepScale) }),
      stepScale,
    });
    const { rr } = middle;
    if (Math.sqrt(rr) <= this.#target) return this.#report(middle);

    await system.precondition();
    const second = await system.integrals(this.#measureSecond);
    if (!Number.isFinite(second.ww)) return "not-finite";
    if (second.ww === 0) return { ...this.#report(middle), exhausted: true };
    const wr = innerOf("wr", second);
    const length = Math.max(modulus(wr) / second.ww, LEAST_COSINE * Math.sqrt(rr / second.ww));
    const omega: Complex = modulus(wr) > 0 ? scaled(wr, length / modulus(wr)) : [length, 0];
    const after = await system.integrals(this.#secondHalf, {
      ...bound({ omega, move: scaled(omega, stepScale) }),
      stepScale,
    });
    const next = innerOf("rho", after);
    if (this.#vanishes(next, Math.sqrt(after.rr))) this.#breakdowns++;
    else {
      this.#rho = next;
      system.run(this.#turn, bound({ beta: times(over(next, rho), over(alpha, omega)), omega }));
    }
    return this.#report(after);
  }

  end(): void {}

  async #start(): Promise<Complex> {
    const { unit, grid } = this.#system;
    const noise = this.#breakdowns > 0 ? this.#residual * Math.sqrt(unit / grid.volume) : 0;
    const integrals = await this.#system.integrals(this.#reset, { noise });
    this.#shadowNorm = Math.sqrt(integrals.square);
    return innerOf("rho", integrals);
  }

  /** Whether the inner product of the shadow residual with a vector of this norm is only rounding. */
  #vanishes(product: Complex, norm: number): boolean {
    return !(modulus(product) > this.#system.epsilon * this.#shadowNorm * norm);
  }

  #report({ rr, xx }: Readonly<Record<string, number>>): Step {
    const residual = Math.sqrt(rr);
    this.#iterates.push({ residual, norm: Math.sqrt(xx) });
    const step = ++this.#steps;
    this.#residual = residual;
    if (residual < this.#best.residual) this.#best = { residual, step };
    const stalled = step - this.#best.step >= Math.max(PATIENCE, this.#best.step);
    // A residual this far above the best has spoilt all the digits of the solution.
    return { residual, exhausted: stalled || !(residual * this.#system.epsilon < this.#best.residual * 1e4) };
  }
}
