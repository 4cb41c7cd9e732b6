import {
  abs2,
  add,
  type Expression,
  type Field,
  mul,
  type Operator,
  PRECISIONS,
  type Preconditioner,
  type Space,
  variable,
} from "@sem/core";
import { magnitude, scatteredSigns, whiteNoise } from "@sem/core/internal";
import type { Pair, Unfinished } from "./block.js";
import { positiveNoise } from "./noise.js";
import type { ScaledProblem, Start } from "./scaled-problem.js";
import { meanSquareOne, noiseLevel } from "./starts.js";
import { levelScale, type Survey } from "./survey.js";
import type { Workspace } from "./workspace.js";

/** A Ritz value counts as a level once its residual is below this share of its distance from the lowest. */
const RESOLVED = 0.1;

/** A spectrum that lies this many of its widths from 0 is counted from its mean. */
const LARGE_CONSTANT = 4;

/** The field that it holds beside the block. */
export const GENERAL_ARRAYS: number = 1;

/** An operator of which only `apply` is known, with a fixed preconditioner or none. */
export class GeneralProblem implements ScaledProblem {
  readonly H: Operator<Space>;
  readonly space: Workspace;
  readonly unit: number;
  readonly origin: number;
  readonly potential: Expression = 0;
  readonly wellPreconditioned: boolean = false;
  /** H applied to x with scattered signs, in which nothing cancels. */
  readonly roundingTerms: Field;
  readonly leastResidual: number;
  solves: number = 0;
  levelSpacing: number = 0;
  readonly #preconditioner?: Preconditioner;
  readonly #survey: Survey;

  constructor(H: Operator<Space>, space: Workspace, survey: Survey, preconditioner?: Preconditioner) {
    const { mean, width } = survey;
    const isShifted = Math.abs(mean) > LARGE_CONSTANT * width;
    this.H = H;
    this.space = space;
    this.origin = isShifted ? mean : 0;
    this.unit = (isShifted ? width : Math.hypot(mean, width === Infinity ? 0 : width)) || 1;
    this.leastResidual = (2 * PRECISIONS[H.grid.precision].epsilon * Math.abs(this.origin)) / this.unit;
    this.roundingTerms = space.field();
    this.#preconditioner = preconditioner;
    this.#survey = survey;
  }

  residualScale(value: number): number {
    return levelScale(this.#survey, value, this.levelSpacing);
  }

  height(value: number): number {
    // The levels of a null space differ by rounding, and still form a cluster.
    return Math.max(this.residualScale(value), 1e4 * PRECISIONS[this.H.grid.precision].epsilon * this.unit);
  }

  observe(values: readonly number[], errors: readonly number[]): void {
    const gaps = values.map((value, j) => (errors[j] < RESOLVED * (value - values[0]) ? value - values[0] : 0));
    this.levelSpacing = Math.max(...gaps);
  }

  measureRounding(x: Field, scratch: Field): void {
    const signs = scatteredSigns(this.H.grid.shape);
    const spec = { assign: [[variable("to"), mul(signs, variable("x"))]] } as const;
    this.space.kernel("scatter", () => spec).run({ x, to: scratch });
    this.H.apply(scratch, this.roundingTerms);
  }

  /** The start is noise, with any field of the caller's. A preconditioner smooths it, but may make starts dependent. */
  async start(w: Pair, { index, draw, random, given }: Start): Promise<Unfinished> {
    const { grid } = this.H;
    const smooth = positiveNoise(grid.shape, random);
    const size = Math.sqrt(await this.space.mean(abs2(smooth)));
    grid.assign(w.image, add(mul(smooth, 1 / size), whiteNoise(grid.shape, random)));
    await this.#precondition(w, draw === 0);
    if (given)
      grid.assign(w.value, add(await meanSquareOne(this.space, given.field, index), mul(noiseLevel(given), w.value)));
    return this.#image(w);
  }

  async directions(): Promise<(w: Pair) => Promise<Unfinished>> {
    return async (w) => {
      await this.#precondition(w, true);
      return this.#image(w);
    };
  }

  async lowerBound(): Promise<undefined> {
    return undefined;
  }

  shiftedPreconditioner(): Preconditioner | undefined {
    return this.#preconditioner && { solve: (input, output) => this.#solve(input, output) };
  }

  /** `w.value` ← P⁻¹·`w.image`, scaled to a peak of 1, since the units of P are unknown. */
  async #precondition({ value, image }: Pair, wanted: boolean): Promise<void> {
    const source = wanted && this.#preconditioner ? value : image;
    if (source === value) await this.#solve(image, value);
    const [from, to] = [variable("from"), variable("to")];
    const { peak } = await this.space
      .kernel("peak", () => ({ maxima: { peak: magnitude(from) } }))
      .reduce({ from: source });
    const scale = this.space.kernel("rescale", () => ({ assign: [[to, mul(variable("factor"), from)]] }));
    scale.run({ from: source, to: value, factor: 1 / (peak || 1) });
  }

  async #solve(input: Field, output: Field): Promise<void> {
    await this.#preconditioner?.solve(input, output);
    this.solves++;
  }

  #image(w: Pair): Unfinished {
    this.space.subspace?.project(w.value);
    this.H.apply(w.value, w.image);
    return { pair: w, keep: 1 / this.unit, shift: -this.origin / this.unit };
  }
}
