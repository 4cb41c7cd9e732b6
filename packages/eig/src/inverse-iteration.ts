import {
  add,
  type Field,
  InputError,
  mul,
  type Operator,
  PRECISIONS,
  Resource,
  type Space,
  sub,
  variable,
} from "@sem/core";
import { type KrylovSolver, preparePcg } from "@sem/pcg";
import type { Unfinished } from "./block.js";
import type { Estimate, Method } from "./method.js";
import { LEAST_RESIDUAL } from "./residual.js";
import type { ScaledProblem } from "./scaled-problem.js";
import type { Workspace } from "./workspace.js";

/** Options of shifted inverse iteration. */
export interface InverseOptions {
  /**
   * The σ of (H − σ)⁻¹, which must lie below the lowest level. The default is a tenth of the zero-point energy below a
   * lower bound of that level, and moves up if the iteration is slow. An H without a separable part has no default.
   */
  readonly shift?: number;
  /** The relative residual of each PCG solve. With or without it, a solve gains at least one digit on its warm start. */
  readonly tolerance?: number;
}

/** How far the default shift stays below the lowest level, in zero-point energies: σ = 0.9 λ_min if min V = 0. */
const MARGIN = 0.1;
/** Every PCG solve reduces the residual of its warm start by at least this factor. */
const REDUCTION = 0.1;
/** A solve that is cut short still lowers the energy. */
const MOST_PCG_ITERATIONS = 500;
/** The work arrays of PCG, if H has no coupling. */
export const PCG_ARRAYS = 4;

/**
 * x ← (λ − σ)(H − σ)⁻¹x, as in Liu and Zhang, section 4.1 and 5.3.1. It is computed as x − d with (H − σ)d = Hx − λx.
 * Starting PCG from d = 0 is their warm start, and rounding is then relative to d rather than to x.
 *
 * If σ lies above the lowest level, PCG cannot remove that level from a residual without finding H − σ indefinite. So
 * the iteration cannot settle on the level nearest σ unnoticed.
 */
export class InverseIteration extends Resource implements Method {
  readonly keepsMoves: boolean = false;
  readonly #H: Operator<Space>;
  readonly #space: Workspace;
  readonly #problem: ScaledProblem;
  readonly #options: InverseOptions;
  readonly #signal?: AbortSignal;
  #shift: number;
  /** The shift to go back to if a raised one proves too high. */
  #fallback: number;
  /** PCG for the present shift. */
  #solver?: KrylovSolver;

  private constructor(problem: ScaledProblem, shift: number, options: InverseOptions, signal?: AbortSignal) {
    super();
    this.#H = problem.H;
    this.#space = problem.space;
    this.#problem = problem;
    this.#options = options;
    this.#signal = signal;
    this.#shift = this.#fallback = shift;
    this.own({ dispose: () => this.#solver?.dispose() });
  }

  /** Chooses the shift, unless the options give it. */
  static async of(problem: ScaledProblem, options: InverseOptions, signal?: AbortSignal): Promise<InverseIteration> {
    if (options.shift !== undefined) return new InverseIteration(problem, options.shift, options, signal);
    const bound = await problem.lowerBound();
    if (bound === undefined) {
      throw new InputError(
        "inverse.shift",
        "is missing, and only a separable part could bound the lowest level; give a number below it, or use lobpcg.",
      );
    }
    return new InverseIteration(problem, bound - margin(problem, bound), options, signal);
  }

  async step(active: readonly Estimate[], lowest: Estimate): Promise<readonly Unfinished[]> {
    const { unit, origin } = this.#problem;
    const direct = this.#problem.exact;
    const [value, image, d, product, keep, shift] = ["value", "image", "d", "product", "keep", "shift"].map(variable);
    const correct = this.#space.kernel("correct", () => ({
      assign: [
        [value, sub(value, d)],
        [image, sub(image, add(mul(keep, product), mul(shift, d)))],
      ],
    }));
    for (const estimate of active) {
      const { x, w } = estimate.column;
      while (!(await this.#solve(estimate, lowest.value))) this.#retreat(lowest.value);
      // After a direct solve the residual is (H − σ)d, which gives Hd with no product.
      if (!direct) this.#H.apply(w.value, w.image);
      const terms = direct
        ? { keep: 1, shift: (this.#shift - origin) / unit }
        : { keep: 1 / unit, shift: -origin / unit };
      correct.run({ ...x, d: w.value, product: w.image, ...terms });
    }
    return [];
  }

  /** Raises a default shift to just below the level that the lowest vector is near, if that halves its distance. */
  hasten({ value, error }: Estimate): boolean {
    const distance = Math.max(2 * error, margin(this.#problem, value));
    if (this.#options.shift !== undefined || !(2 * distance < value - this.#shift)) return false;
    this.#moveTo(value - distance);
    return true;
  }

  /** Puts d in `w.value`. Tells whether σ is below the lowest level, as far as the solve shows. */
  async #solve({ column: { w }, value, error }: Estimate, lowest: number): Promise<boolean> {
    const { grid } = this.#H;
    const { exact } = this.#problem;
    if (exact) {
      if (this.#shift >= exact.lowest - rounding(this.#problem, exact.lowest)) return false;
      exact.solve(w.image, w.value, { shift: -this.#shift, scale: this.#problem.unit });
      return true;
    }
    if (this.#shift >= lowest) return false;
    // The tolerance is relative to the right-hand side (λ − σ)x of the uncorrected form.
    const wanted = ((this.#options.tolerance ?? Infinity) * (value - this.#shift)) / error;
    const tolerance = Math.max(Math.min(wanted, REDUCTION), LEAST_RESIDUAL[grid.precision]);
    this.#solver ??= this.#prepare();
    const options = { tolerance, maxIterations: MOST_PCG_ITERATIONS, signal: this.#signal };
    return (await this.#solver.solve(w.image, w.value, options)).failure !== "indefinite";
  }

  /** PCG for (H − σ)/unit. */
  #prepare(): KrylovSolver {
    const H = this.#H;
    const { grid } = H;
    const { unit } = this.#problem;
    const sigma = this.#shift;
    const [from, to] = [variable("input"), variable("output")];
    const finish = this.#space.kernel("shifted", () => ({
      assign: [[to, mul(sub(to, mul(variable("sigma"), from)), 1 / unit)]],
    }));
    const apply = (input: Field, output: Field): void => {
      H.apply(input, output);
      finish.run({ input, output, sigma });
    };
    const preconditioner = this.#problem.shiftedPreconditioner(sigma);
    return preparePcg({ grid, apply }, { preconditioner, complex: this.#space.complex });
  }

  /** Lowers a shift that proved too high. A coupling can put levels below the bound that the default comes from. */
  #retreat(lowest: number): void {
    const shift = this.#shift;
    if (this.#options.shift !== undefined || !Number.isFinite(shift)) {
      const level = this.#problem.exact ? `, ${this.#problem.exact.lowest}` : "";
      throw new InputError(
        "inverse.shift",
        `is ${shift}, not below the lowest level${level}; lower it, or leave it out.`,
      );
    }
    if (shift === this.#fallback) {
      this.#fallback = Math.min(shift, lowest) - Math.max(Math.abs(lowest - shift), margin(this.#problem, shift));
    }
    this.#moveTo(this.#fallback);
  }

  #moveTo(shift: number): void {
    this.#shift = shift;
    this.#solver?.dispose();
    this.#solver = undefined;
  }
}

/** The distance that a default shift keeps from `level`. */
function margin(problem: ScaledProblem, level: number): number {
  return Math.max(MARGIN * problem.levelSpacing, 2 * rounding(problem, level));
}

/** A shift within this distance of `level` cannot be told from it. */
function rounding({ H, levelSpacing }: ScaledProblem, level: number): number {
  return 64 * (PRECISIONS[H.grid.precision].epsilon * levelSpacing + Number.EPSILON * Math.abs(level));
}
