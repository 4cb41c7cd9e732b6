import { abs2, add, call, div, type Expression, type Field, InputError, mul, sub, variable } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import type { Column, Pair, Unfinished } from "./block.js";
import { positiveNoise } from "./noise.js";
import type { Workspace } from "./workspace.js";

/** The least distance from the shift σ up to the lowest level of A₁, in zero-point energies. */
const LEAST_CLEARANCE = 0.125;

/** Whether the operator has neither a remainder nor a coupling. */
export function isSeparable({ remainder, coupling }: SplitOperator): boolean {
  return remainder === undefined && !coupling;
}

/** The noise on a separable mode. The remainder leaves a residual of this order anyway. */
const NOISE = 0.2;
/** Fields of the caller's are absent where their density is below this share of its mean over the box. */
const ABSENT = 1e-3;

/** A start of the caller's. */
export interface Given {
  readonly field: Field;
  /** The relative noise where any of the caller's fields is present. */
  readonly noise: number;
  /** The sum of the densities of those fields, from `cover`. */
  readonly cover: Field;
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
export class ScaledProblem {
  /** The pointwise part of an image that `precondition` leaves unfinished. */
  readonly potential: Expression;
  readonly unit: number;
  /** The energy nearest 0 that the lowest level can have. Counting from it drops a large constant in the potential. */
  readonly origin: number;
  readonly H: SplitOperator;
  readonly space: Workspace;
  /** Whether a solve with the separable part is one with H. */
  readonly exact: boolean;
  /** Whether the image of a solve has to be computed. */
  readonly takesProduct: boolean;
  readonly #first: number;
  readonly #flat: boolean;
  /** Positive wherever a wanted state can be: in every well, whether or not A₁ knows of it. */
  readonly #allowed: Expression;

  private constructor(H: SplitOperator, space: Workspace, { first, ceiling }: Survey, flat: boolean) {
    const { separable, remainder = 0, coupling, potentialMinimum } = H;
    this.H = H;
    this.space = space;
    this.exact = isSeparable(H) && !separable.single;
    this.takesProduct = Boolean(coupling || separable.single || space.subspace);
    this.#first = first;
    this.#flat = flat;
    this.unit = ceiling - potentialMinimum;
    this.origin = Math.min(Math.max(potentialMinimum, 0), first);
    this.potential = this.takesProduct ? 0 : mul(remainder, 1 / this.unit);
    this.#allowed = call("max", mul(sub(ceiling, add(separable.potential, remainder)), 1 / this.unit), 0);
  }

  /** Scales H for its lowest `count` levels. With `flat`, a constant takes the place of the lowest mode as a start. */
  static async of(H: SplitOperator, space: Workspace, count: number, flat: boolean): Promise<ScaledProblem> {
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
    return new ScaledProblem(H, space, { first: energies[0], ceiling }, flat);
  }

  /** The energy of a scaled Ritz value. */
  energy(ritz: number): number {
    return this.origin + ritz * this.unit;
  }

  /**
   * The −σ for which A₁ − σ stands in for H − energy: σ lies as far below the lowest level of A₁ as `energy` lies below
   * the lowest mode.
   */
  shiftFor(energy: number): number {
    return this.#shift(this.#first - energy);
  }

  /** Turns the residual in `w.image` into a search direction, for a state near `energy`. `damping` acts on both sides. */
  async precondition(w: Pair, energy: number, damping?: Expression): Promise<Unfinished> {
    const shift = this.shiftFor(energy);
    if (damping === undefined) return this.#solve(w, shift);
    const { H, unit, origin } = this;
    const [from, to] = [variable("from"), variable("to")];
    const damp = this.space.kernel("damp", () => ({ assign: [[to, mul(from, damping)]] }));
    damp.run({ from: w.image, to: w.value });
    await H.separable.precondition(w.value, w.image, { shift, scale: unit });
    damp.run({ from: w.image, to: w.value });
    this.space.subspace?.project(w.value);
    (this.takesProduct ? H : H.separable).apply(w.value, w.image);
    return { pair: w, keep: 1 / unit, shift: -origin / unit };
  }

  async #solve(w: Pair, shift: number): Promise<Unfinished> {
    const { unit, origin } = this;
    await this.H.separable.precondition(w.image, w.value, { shift, scale: unit });
    if (!this.takesProduct) return { pair: w, keep: 1, shift: -(shift + origin) / unit };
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
  async start(w: Pair, index: number, random: () => number, given?: Given): Promise<Unfinished> {
    const { separable, grid } = this.H;
    const { value, state } = separable.modes(index + 1)[index];
    // With σ this low the solve only smooths the noise, and does not turn it into the lowest modes.
    const shift = this.#shift(this.unit);
    let source = mul(((value + shift) / this.unit) * Math.sqrt(this.space.volume), state);
    if (this.#flat && index === 0) source = 1;
    if (given) {
      grid.assign(w.value, await this.#normalized(given.field, index));
      separable.apply(w.value, w.image);
      source = mul(add(w.image, mul(shift, w.value)), 1 / this.unit);
    }
    const perturbation = mul(this.#allowed, positiveNoise(grid.shape, random));
    // It is 0 only if the precision cannot tell the potential from a constant.
    const size = Math.sqrt(await this.space.mean(abs2(perturbation))) || 1;
    // The solve divides by about this.
    const damping = add(1, mul(sub(separable.potential, separable.potentialMinimum), 1 / this.unit));
    const absence = given && div(ABSENT, add(ABSENT, call("real", given.cover)));
    const noise = absence ? add(Math.min(given.noise, NOISE), mul(NOISE, absence, absence)) : NOISE;
    grid.assign(w.image, add(source, mul(noise, 1 / size, perturbation, damping)));
    return this.#solve(w, shift);
  }

  /** Sets `target` to the sum of the densities of the caller's fields, each of mean 1. */
  async cover(initial: readonly Field[], target: Field): Promise<void> {
    for (const [j, field] of initial.entries()) {
      this.space.grid.assign(target, add(j > 0 ? target : 0, abs2(await this.#normalized(field, j))));
    }
  }

  /** Replaces the image of x, which recurrences have worn, by the true Hx that is in `w.image`. */
  refresh({ x, w }: Column): void {
    const [image, value, product] = ["image", "value", "product"].map(variable);
    const scaled = mul(sub(product, mul(this.origin, value)), 1 / this.unit);
    this.space.kernel("refresh", () => ({ assign: [[image, scaled]] })).run({ ...x, product: w.image });
  }

  /** −σ, for σ at least `clearance` below the spectrum of A₁. So A₁ − σ is positive definite for levels of any sign. */
  #shift(clearance: number): number {
    const { lowest, zeroPoint } = this.H.separable;
    return Math.max(clearance, LEAST_CLEARANCE * zeroPoint, 1024 * Number.EPSILON * Math.abs(lowest)) - lowest;
  }

  async #normalized(given: Field, index: number): Promise<Expression> {
    const key = `initial.${index}`;
    const { grid, volume } = this.space;
    await grid.requireFinite(given, key);
    const norm = await grid.norm(given);
    if (norm === 0) throw new InputError(key, "is 0 everywhere; give a field that resembles a state, or leave it out.");
    return mul(given, Math.sqrt(volume) / norm);
  }
}
