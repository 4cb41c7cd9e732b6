/**
 * The state stays in the eigenbasis of −Δ, where all but F′ is pointwise. A stage is therefore one transform to the nodes,
 * F′, one transform back, and one pass over the coefficients.
 *
 * With the eigenvalue λ and G = mλ (Cahn–Hilliard) or m (Allen–Cahn), the rate is R(φ) = g − G(ελφ + F′(φ)/ε) and its
 * implicit part is −Lφ with L = G(ελ + S/ε). Every scheme is written as an increment. That of the constant mode is exactly 0
 * if G and g are, so rounding cannot change the mass over time.
 */
import {
  add,
  call,
  div,
  type Expression,
  type Field,
  type Grid,
  type Kernel,
  type KernelSpec,
  leavesOf,
  mul,
  type Scope,
  sub,
  variable,
} from "@sem/core";
import type { Eigenbasis } from "./eigenbasis.js";
import type { Model } from "./options.js";

const [NOW, OTHER, LEAD, LAG] = ["now", "other", "lead", "lag"].map(variable);

/** Takes the steps of one scheme. Its fields are given to the scope. */
export class Stepper {
  /** The coefficients of φ. */
  now: Field;
  /** The pairs of transforms so far. */
  solves: number = 0;
  /** Whether `#other` holds the step before. */
  remembers: boolean = false;
  /** The coefficients of the step before, or of an inner stage. */
  #other: Field;
  /** Between steps, the coefficients at which F′ is taken next. */
  readonly #work: Field;
  readonly #grid: Grid;
  readonly #basis: Eigenbasis;
  readonly #model: Model;
  readonly #force: Kernel;
  readonly #source?: { readonly field: Field; readonly kernel: Kernel; readonly changes: boolean; time?: number };
  readonly #stages: readonly Kernel[];

  constructor(grid: Grid, basis: Eigenbasis, model: Model, scope: Scope) {
    const field = (): Field => scope.own(grid.field());
    const kernel = (...assign: NonNullable<KernelSpec["assign"]>): Kernel => scope.own(grid.kernel({ assign }));
    const { conserves, epsilon, mobility, stabilization, scheme, step, source } = model;
    const work = field();
    [this.now, this.#other, this.#work] = [field(), field(), work];
    [this.#grid, this.#basis, this.#model] = [grid, basis, model];
    this.#force = kernel([work, model.force(work)]);
    if (source !== undefined) {
      const own = field();
      const changes = leavesOf(source).some(({ kind }) => kind === "variable");
      this.#source = { field: own, kernel: kernel([own, source]), changes };
    }

    // These are hR and hL, for the step h. The factor of F′ is `pull`.
    const bending = mul(epsilon ** 2, basis.eigenvalue);
    const pull = conserves ? mul((step * mobility) / epsilon, basis.eigenvalue) : (step * mobility) / epsilon;
    const rate = (phi: Expression): Expression =>
      sub(this.#source ? mul(step, this.#source.field) : 0, mul(pull, add(mul(bending, phi), work)));
    const decay = mul(pull, add(bending, stabilization));

    if (scheme === "bdf1" || scheme === "bdf2") {
      // With d = φⁿ − φⁿ⁻¹, and F′ at φⁿ + d: (3/2 + hL)(φⁿ⁺¹ − φⁿ) = hR + (1/2 + hGS/ε)d. Order 1 has 1 and no d.
      const memory = mul(LAG, add(0.5, mul(stabilization, pull)), sub(NOW, OTHER));
      const change = div(add(rate(NOW), memory), add(LEAD, decay));
      const next = add(NOW, change);
      this.#stages = [kernel([OTHER, next], [work, scheme === "bdf2" ? add(next, change) : next])];
      return;
    }
    // Cox and Matthews: a = φⁿ + φ₁·hR(φⁿ), which is order 1, and φⁿ⁺¹ = a + φ₂·(hR(a) − exp(−hL)(a − φⁿ)/φ₁).
    const first = field();
    grid.assign(first, phiFunction(1, decay));
    const inner = add(NOW, mul(first, rate(NOW)));
    this.#stages = [kernel([OTHER, inner], [work, inner])];
    if (scheme === "etd1") return;
    const second = field();
    grid.assign(second, phiFunction(2, decay));
    const surplus = div(mul(call("exp", call("neg", decay)), sub(OTHER, NOW)), first);
    const next = add(OTHER, mul(second, sub(rate(OTHER), surplus)));
    this.#stages = [...this.#stages, kernel([OTHER, next], [work, next])];
  }

  /** All that the next step reads. */
  get fields(): Field[] {
    return [this.now, this.#other, this.#work];
  }

  /** Starts from nodal values, with no step before. */
  start(phi: Field): void {
    this.#basis.forward.apply(phi, this.now);
    for (const field of [this.#other, this.#work]) this.#grid.assign(field, this.now);
    this.remembers = false;
  }

  /** Enqueues the step that has `index` others before it. */
  advance(index: number): void {
    const { scheme, step } = this.#model;
    const { forward, backward } = this.#basis;
    const lag = Number(scheme === "bdf2" && this.remembers);
    for (const [stage, kernel] of this.#stages.entries()) {
      backward.apply(this.#work);
      this.#force.run();
      forward.apply(this.#work);
      this.solves++;
      this.#sampleSource((index + (scheme.startsWith("bdf") ? 1 : stage)) * step);
      kernel.run({ now: this.now, other: this.#other, lead: 1 + lag / 2, lag });
    }
    [this.now, this.#other] = [this.#other, this.now];
    this.remembers = true;
  }

  #sampleSource(t: number): void {
    const source = this.#source;
    if (!source || source.time === t || (source.time !== undefined && !source.changes)) return;
    source.kernel.run({ t });
    this.#basis.forward.apply(source.field);
    source.time = t;
  }
}

/** φ₁(−z) = (1 − exp(−z))/z and φ₂(−z) = (1 − φ₁(−z))/z, for z ≥ 0. Below 1 they are Σ (−z)ᵏ/(k + order)!. */
function phiFunction(order: 1 | 2, z: Expression): Expression {
  let series: Expression = 1;
  for (let k = 20; k > order; k--) series = sub(1, mul(1 / k, z, series));
  const first = div(sub(1, call("exp", call("neg", z))), z);
  return call("select", call("less", z, 1), div(series, order), order === 1 ? first : div(sub(1, first), z));
}
