import { abs2, add, call, type Expression, mul, type Preconditioner, sub, variable } from "@sem/core";
import type { Separable, SplitOperator } from "@sem/direct";
import { barrierDamping } from "./barrier.js";
import type { Pair, Unfinished } from "./block.js";
import { positiveNoise } from "./noise.js";
import type { ScaledProblem, Scales, Start } from "./scaled-problem.js";
import { meanSquareOne, noiseLevel } from "./starts.js";
import type { Workspace } from "./workspace.js";

/** The least distance from the shift σ up to the lowest level of A₁, in zero-point energies. */
const LEAST_CLEARANCE = 0.125;

/** Whether the operator has neither a remainder nor a coupling. */
export function isSeparable({ remainder, coupling }: SplitOperator): boolean {
  return remainder === undefined && !coupling;
}

/**
 * A residual is relative to |λ|, but to no less than the zero-point energy, for a level near 0, and to no more than its
 * height above the potential, for a potential with a large constant.
 */
export function splitScales({ separable, remainder = 0, potentialMinimum }: SplitOperator): Scales {
  const { zeroPoint, rowMagnitude } = separable;
  return {
    residualScale: (value) => Math.max(Math.min(Math.abs(value), value - potentialMinimum + zeroPoint), zeroPoint),
    roundingTerms: mul(add(rowMagnitude, call("abs", remainder)), variable("x")),
  };
}

/** What the separable modes tell about the low levels of H. */
interface Survey {
  /** The energy in H of the lowest mode, which bounds the lowest level from above. */
  readonly first: number;
  /** An energy above the wanted levels. */
  readonly ceiling: number;
}

/**
 * H = A₁ + remainder + coupling as an iteration sees it: (H − origin)/unit, with the preconditioner (A₁ − σ)⁻¹.
 *
 * Every vector enters as w = (A₁ − σ)⁻¹r, the starting ones too. Its image then follows from A₁w = r + σw, which costs
 * no product and loses no digits to the norm of A₁. Only a coupling, mixed precision or a damped barrier takes the product.
 */
export class SplitProblem implements ScaledProblem {
  readonly potential: Expression;
  readonly unit: number;
  /** The energy nearest 0 that the lowest level can have. Counting from it drops a large constant in the potential. */
  readonly origin: number;
  readonly H: SplitOperator;
  readonly space: Workspace;
  readonly wellPreconditioned: boolean = true;
  readonly exact?: Separable;
  readonly roundingTerms: Expression;
  /** Whether the image of a solve has to be computed. */
  readonly #takesProduct: boolean;
  readonly #first: number;
  readonly #flat: boolean;
  readonly #scales: Scales;
  /** Positive wherever a wanted state can be: in every well, whether or not A₁ knows of it. */
  readonly #allowed: Expression;

  private constructor(H: SplitOperator, space: Workspace, { first, ceiling }: Survey, flat: boolean) {
    const { separable, remainder = 0, coupling, potentialMinimum } = H;
    this.H = H;
    this.space = space;
    this.exact = isSeparable(H) && !separable.single ? separable : undefined;
    this.#scales = splitScales(H);
    this.roundingTerms = this.#scales.roundingTerms;
    this.#takesProduct = Boolean(coupling || separable.single || space.subspace);
    this.#first = first;
    this.#flat = flat;
    this.unit = ceiling - potentialMinimum;
    this.origin = Math.min(Math.max(potentialMinimum, 0), first);
    this.potential = this.#takesProduct ? 0 : mul(remainder, 1 / this.unit);
    this.#allowed = call("max", mul(sub(ceiling, add(separable.potential, remainder)), 1 / this.unit), 0);
  }

  /** Scales H for its lowest `count` levels. With `flat`, a constant takes the place of the lowest mode as a start. */
  static async of(H: SplitOperator, space: Workspace, count: number, flat: boolean): Promise<SplitProblem> {
    const { separable, remainder = 0, potentialMinimum } = H;
    const modes = separable.modes(count);
    const energies: number[] = [];
    for (const { value, state } of modes) {
      const density = abs2(mul(Math.sqrt(space.volume), state));
      const share = await space.mean(mul(mul(remainder, 1 / separable.zeroPoint), density));
      energies.push(value + share * separable.zeroPoint);
    }
    const margin = modes[count - 1].value - modes[0].value + separable.zeroPoint;
    const highest = energies.reduce((a, b) => Math.max(a, b), potentialMinimum);
    const ceiling = highest + Math.max(margin / 2, 4 * Number.EPSILON * Math.abs(highest));
    return new SplitProblem(H, space, { first: energies[0], ceiling }, flat);
  }

  get solves(): number {
    return this.H.separable.solves;
  }

  residualScale(value: number): number {
    return this.#scales.residualScale(value);
  }

  height(value: number): number {
    return Math.max(value - this.H.potentialMinimum, 0) + this.H.separable.zeroPoint;
  }

  async directions(): Promise<(w: Pair, energy: number) => Promise<Unfinished>> {
    const damping = await barrierDamping(this.H);
    return (w, energy) => this.#direction(w, energy, damping);
  }

  get levelSpacing(): number {
    return this.H.separable.zeroPoint;
  }

  async lowerBound(): Promise<number> {
    const { grid, separable, remainder, potentialMinimum } = this.H;
    const depth = remainder === undefined ? 0 : (await grid.compute({ maxima: { d: call("neg", remainder) } })).d;
    return Math.max(separable.lowest - depth, potentialMinimum);
  }

  shiftedPreconditioner(sigma: number): Preconditioner {
    const { separable, remainder = 0 } = this.H;
    const shift = this.#shiftFor(sigma);
    return {
      solve: (input, output) => separable.precondition(input, output, { shift, scale: this.unit }),
      remainder: this.#takesProduct ? undefined : mul(sub(remainder, sigma + shift), 1 / this.unit),
    };
  }

  /**
   * The −σ for which A₁ − σ stands in for H − energy: σ lies as far below the lowest level of A₁ as `energy` lies below
   * the lowest mode.
   */
  #shiftFor(energy: number): number {
    return this.#shift(this.#first - energy);
  }

  /** Turns the residual in `w.image` into a search direction, for a state near `energy`. `damping` acts on both sides. */
  async #direction(w: Pair, energy: number, damping?: Expression): Promise<Unfinished> {
    const shift = this.#shiftFor(energy);
    if (damping === undefined) return this.#solve(w, shift);
    const { H, unit, origin } = this;
    const [from, to] = [variable("from"), variable("to")];
    const damp = this.space.kernel("damp", () => ({ assign: [[to, mul(from, damping)]] }));
    damp.run({ from: w.image, to: w.value });
    await H.separable.precondition(w.value, w.image, { shift, scale: unit });
    damp.run({ from: w.image, to: w.value });
    this.space.subspace?.project(w.value);
    (this.#takesProduct ? H : H.separable).apply(w.value, w.image);
    return { pair: w, keep: 1 / unit, shift: -origin / unit };
  }

  async #solve(w: Pair, shift: number): Promise<Unfinished> {
    const { unit, origin } = this;
    await this.H.separable.precondition(w.image, w.value, { shift, scale: unit });
    if (!this.#takesProduct) return { pair: w, keep: 1, shift: -(shift + origin) / unit };
    this.space.subspace?.project(w.value);
    this.H.apply(w.value, w.image);
    return { pair: w, keep: 1 / unit, shift: -origin / unit };
  }

  /**
   * Makes `w` a starting vector: a field of the caller's, or else separable mode number `index`, plus noise.
   * A residual cannot fall below the tolerance while the vector holds a share of a lower state, so
   * the noise makes the iteration find every such state. A well that the caller's fields leave empty gets the full
   * noise: its level may lie just below theirs, and a small share of it would not show in the residual.
   */
  async start(w: Pair, { index, random, given }: Start): Promise<Unfinished> {
    const { separable, grid } = this.H;
    const { value, state } = separable.modes(index + 1)[index];
    // With σ this low the solve only smooths the noise, and does not turn it into the lowest modes.
    const shift = this.#shift(this.unit);
    let source = mul(((value + shift) / this.unit) * Math.sqrt(this.space.volume), state);
    if (this.#flat && index === 0) source = 1;
    if (given) {
      grid.assign(w.value, await meanSquareOne(this.space, given.field, index));
      separable.apply(w.value, w.image);
      source = mul(add(w.image, mul(shift, w.value)), 1 / this.unit);
    }
    const perturbation = mul(this.#allowed, positiveNoise(grid.shape, random));
    // It is 0 only if the precision cannot tell the potential from a constant.
    const size = Math.sqrt(await this.space.mean(abs2(perturbation))) || 1;
    // The solve divides by about this.
    const damping = add(1, mul(sub(separable.potential, separable.potentialMinimum), 1 / this.unit));
    grid.assign(w.image, add(source, mul(noiseLevel(given), 1 / size, perturbation, damping)));
    return this.#solve(w, shift);
  }

  /** −σ, for σ at least `clearance` below the spectrum of A₁. So A₁ − σ is positive definite for levels of any sign. */
  #shift(clearance: number): number {
    const { lowest, zeroPoint } = this.H.separable;
    return Math.max(clearance, LEAST_CLEARANCE * zeroPoint, 1024 * Number.EPSILON * Math.abs(lowest)) - lowest;
  }
}
