import type { Passes, Trial } from "./passes.js";

/**
 * A step stands unless it turns the slope ⟨F, δ⟩ below this share of its value before. By the trapezoidal rule the energy
 * then falls. The residual may rise, as it must on the way from a saddle.
 */
const OVERSHOOT = -0.9;
/** A refused step is shortened by a factor within these. */
const SHRINK = { least: 0.1, most: 0.5 } as const;
const MOST_ATTEMPTS = 60;
/** The factors on the longest step of a system, when its iterates spiral outward and when they do not, and their least product. */
const SPIRAL = { cut: 0.5, recovery: 1.05, least: 0.01 } as const;

/** Chooses the length of each step. It takes no solve. */
export class Damper {
  /** How many steps were shorter than the longest. */
  damped: number = 0;
  readonly #passes: Passes;
  readonly #longest: number;
  readonly #system: boolean;
  #share: number = 1;
  #last?: Trial;

  constructor(passes: Passes, longest: number, system: boolean) {
    this.#passes = passes;
    this.#longest = longest;
    this.#system = system;
  }

  /** The step to take along δ, unless f is finite on none. `rounding` says that δ is too small to judge by. */
  async choose(rounding: boolean): Promise<(Trial & { readonly step: number }) | undefined> {
    let step = this.#longest * this.#share;
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const trial = await this.#passes.attempt(step);
      const { before, after } = trial;
      if (Number.isFinite(after) && (rounding || before <= 0 || after >= OVERSHOOT * before)) {
        if (step < this.#longest) this.damped++;
        if (this.#system && !rounding) this.#watch(trial);
        return { ...trial, step };
      }
      // The secant's estimate of where the slope is 0.
      step *= Math.min(Math.max(before / (before - after) || 0, SHRINK.least), SHRINK.most);
    }
    return undefined;
  }

  /** A system has no energy. If its correction grew though the step before lowered the slope, that step was too long. */
  #watch(trial: Trial): void {
    const last = this.#last;
    const spirals = last && trial.before > last.before && last.after < last.before;
    this.#share = Math.min(Math.max(this.#share * (spirals ? SPIRAL.cut : SPIRAL.recovery), SPIRAL.least), 1);
    this.#last = spirals ? undefined : trial;
  }
}
