import type { Field } from "@sem/core";
import { Arnoldi } from "./arnoldi.js";
import { type Complex, conjugate, minus, modulus, over, plus, scaled, times } from "./complex.js";
import type { System } from "./system.js";
import type { Cycle, KrylovFailure, Recurrence, Step } from "./types.js";

/** A restart that leaves more than this share of the residual would only repeat itself. */
const STAGNANT = 0.999;

/**
 * An iterate is judged by its residual plus this many times the rounding that its size will cause. On a singular system
 * the later iterates grow without bound, and their rounding would pass for convergence.
 */
const ROUNDING_WEIGHT = 100;

/** A Givens rotation, which takes (a, b) to (c̄·a + s·b, c·b − s·a). */
interface Rotation {
  readonly cosine: Complex;
  readonly sine: number;
}

/**
 * Restarted flexible GMRES (Saad, "A flexible inner-outer preconditioned GMRES algorithm"). It preconditions from the
 * right and keeps each P⁻¹v, so it minimizes the true residual, and P may change from step to step.
 */
export class FlexibleGmres implements Recurrence {
  readonly stage: string = "gmres";
  readonly spare: Field;
  readonly #system: System;
  readonly #arnoldi: Arnoldi;
  readonly #directions: readonly Field[];
  /** The columns of the Hessenberg matrix's triangular factor, the rotations that made it, and the rotated residual. */
  #triangle: Complex[][] = [];
  #rotations: Rotation[] = [];
  #right: Complex[] = [];
  /** The residual at the latest restart. */
  #first: number = 1;
  /** The largest norm of a column of the Hessenberg matrix. */
  #norm: number = 0;
  /** The best iterate since the restart. */
  #best = { steps: 0, residual: 1, merit: 1 };

  constructor(system: System, restart: number) {
    this.#system = system;
    this.#arnoldi = new Arnoldi(system, restart);
    this.#directions = Array.from({ length: restart }, () => system.field());
    this.spare = this.#arnoldi.spare;
  }

  begin({ residual }: Pick<Cycle, "residual">): void {
    this.#arnoldi.begin(residual);
    this.#triangle = [];
    this.#rotations = [];
    this.#right = [[residual, 0]];
    this.#first = residual;
    this.#norm = 0;
    this.#best = { steps: 0, residual, merit: residual };
  }

  async step(): Promise<Step | KrylovFailure> {
    const { epsilon } = this.#system;
    const j = this.#triangle.length;
    const column = await this.#arnoldi.extend(this.#directions[j]);
    const size = Math.hypot(...column.flat());
    if (!Number.isFinite(size)) return "not-finite";
    this.#rotations.forEach(({ cosine, sine }, i) => {
      const [a, b] = [column[i], column[i + 1]];
      column[i] = plus(times(conjugate(cosine), a), scaled(b, sine));
      column[i + 1] = minus(times(cosine, b), scaled(a, sine));
    });
    const [[below], last] = [column[j + 1], this.#right[j]];
    const pivot = Math.hypot(modulus(column[j]), below);
    // The new image lies in the span of the others: the operator is singular, and a step would only blow x up.
    if (pivot <= 16 * epsilon * size) return { residual: modulus(last), exhausted: true };
    const rotation = { cosine: scaled(column[j], 1 / pivot), sine: below / pivot };
    this.#rotations.push(rotation);
    this.#triangle.push([...column.slice(0, j), [pivot, 0]]);
    this.#right.splice(j, 1, times(conjugate(rotation.cosine), last), scaled(last, -rotation.sine));
    const tracked = modulus(this.#right[j + 1]);
    this.#norm = Math.max(this.#norm, size);
    const merit = tracked + ROUNDING_WEIGHT * epsilon * this.#norm * Math.hypot(...this.#coefficients(j + 1).flat());
    if (merit < this.#best.merit) this.#best = { steps: j + 1, residual: tracked, merit };
    else if (!(merit < 2 * this.#best.merit)) return { residual: this.#best.residual, exhausted: true };
    const invariant = below <= epsilon * size;
    if (invariant || j + 1 < this.#directions.length) return { residual: tracked, exhausted: invariant };

    await this.end();
    const [before, residual] = [this.#first, await this.#system.trueResidual()];
    this.begin({ residual });
    return { residual, exhausted: !(residual < STAGNANT * before) };
  }

  async end(): Promise<void> {
    const { steps } = this.#best;
    if (steps === 0) return;
    const { solution, stepScale } = this.#system;
    const moves = this.#coefficients(steps).map((coefficient) => scaled(coefficient, stepScale));
    await this.#arnoldi.combine(solution, this.#directions.slice(0, steps), moves);
  }

  /** The combination of the first directions that leaves the least residual, by back substitution. */
  #coefficients(steps: number): Complex[] {
    const y = this.#right.slice(0, steps);
    for (let j = steps - 1; j >= 0; j--) {
      y[j] = over(y[j], this.#triangle[j][j]);
      for (let i = 0; i < j; i++) y[i] = minus(y[i], times(this.#triangle[j][i], y[j]));
    }
    return y;
  }
}
