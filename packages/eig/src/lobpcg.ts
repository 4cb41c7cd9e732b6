import { type Field, type Monitor, PRECISIONS, SemError } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { Block, blockArrays, type Unfinished } from "./block.js";
import { randomNumbers } from "./noise.js";
import { Pace } from "./pace.js";
import { rayleighRitz } from "./rayleigh-ritz.js";
import { checkStates, DEFAULT_TOLERANCE, LEAST_RESIDUAL, type Outcome, residualScale } from "./residual.js";
import { ScaledProblem } from "./scaled-problem.js";
import type { Workspace } from "./workspace.js";

/** The checked options of a run. */
export interface Settings {
  readonly count: number;
  readonly tolerance?: number;
  readonly maxIterations: number;
  readonly initial: readonly Field[];
  readonly seed: number;
}

/** The noise on a separable mode. The remainder leaves a residual of this order anyway. */
const NOISE = 0.2;
/** Levels closer than this share of their height above the potential slow each other down. */
const CLUSTER = 0.05;
/** A block grows by at most this many guard vectors, or by as many as it has wanted ones. */
const MOST_GUARDS = 32;
/** Starting vectors that the others span are drawn again, at most this often. */
const MOST_DRAWS = 20;

/** The columns that a run starts with. Guard vectors widen the gap above the last wanted level. */
export function blockSize(count: number): number {
  return count === 1 ? 1 : count + Math.ceil(count / 5);
}

/**
 * Knyazev's LOBPCG ("Toward the optimal preconditioned eigensolver"). Each step takes the lowest Ritz pairs in the span
 * of the vectors x, their last moves p and their preconditioned residuals w. A converged vector stays in the span, but
 * adds no p or w.
 */
export class Lobpcg {
  readonly #H: SplitOperator;
  readonly #space: Workspace;
  readonly #problem: ScaledProblem;
  readonly #settings: Settings;
  readonly #block: Block;
  readonly #random: () => number;
  readonly #epsilon: number;
  /** The Ritz values and tracked relative residuals of the columns that hold a vector. */
  #values: number[] = [];
  #residuals: number[] = [];
  /** How many of the fields p hold a move. */
  #moves: number = 0;

  private constructor(H: SplitOperator, space: Workspace, problem: ScaledProblem, settings: Settings) {
    this.#H = H;
    this.#space = space;
    this.#problem = problem;
    this.#settings = settings;
    this.#block = new Block(space, problem.potential);
    this.#random = randomNumbers(settings.seed);
    this.#epsilon = PRECISIONS[space.grid.precision].epsilon;
  }

  /** Iterates from a block of `size` columns until the true residuals are within the tolerance, or cannot get there. */
  static async run(
    H: SplitOperator,
    space: Workspace,
    size: number,
    settings: Settings,
    monitor: Monitor,
  ): Promise<Outcome> {
    const problem = await ScaledProblem.of(H, space, settings.count);
    return new Lobpcg(H, space, problem, settings).#iterate(size, monitor);
  }

  async #iterate(size: number, monitor: Monitor): Promise<Outcome> {
    const { precision } = this.#space.grid;
    const { count, maxIterations, tolerance = DEFAULT_TOLERANCE[precision] } = this.#settings;
    const pace = new Pace();
    let target = Math.max(tolerance, LEAST_RESIDUAL[precision]);
    let lastMiss = Infinity;
    // Fields of the caller's are probably good, so they get no more noise than the iteration needs to notice.
    await this.#fill(size, Math.min(NOISE, 10 * Math.sqrt(tolerance)));
    for (let iterations = 0; ; iterations++) {
      const values = this.#values.slice(0, count);
      const tracked = this.#residuals.slice(0, count).reduce((a, b) => Math.max(a, b));
      const heights = values.map((value) => value - this.#problem.origin);
      const rounding = 16 * this.#epsilon * heights.reduce((sum, height) => sum + Math.abs(height), 0);
      pace.record(
        tracked,
        heights.reduce((sum, height) => sum + height),
        rounding,
      );
      monitor.record(tracked, tolerance);
      const spent = iterations >= maxIterations;
      if (tracked <= target || spent || pace.stagnant || !Number.isFinite(tracked)) {
        const { columns } = this.#block;
        const found = { values, states: columns.slice(0, count).map(({ x }) => x.value) };
        const check = await checkStates(
          this.#H,
          this.#space,
          found,
          (j) => columns[j].w.image,
          this.#settings.tolerance,
        );
        const hopeless = !(check.residual < 0.7 * lastMiss);
        if (check.residual <= check.tolerance || spent || hopeless) {
          return { ...found, ...check, iterations, limit: spent ? "iterations" : "stagnation" };
        }
        lastMiss = check.residual;
        target = Math.max(target / 2, check.residual / 1e4, LEAST_RESIDUAL[precision]);
        await this.#restart();
        pace.reset();
      } else if (pace.slow && (await this.#addGuards())) pace.reset();
      await this.#step(target);
    }
  }

  /** One iteration on the columns whose residual is above `target`. */
  async #step(target: number): Promise<void> {
    const active = [...this.#residuals.keys()].filter((j) => this.#residuals[j] > target);
    const fresh = active.map((j) => this.#problem.precondition(this.#block.columns[j].w, this.#values[j]));
    await this.#improve(fresh, active);
  }

  /** Takes the Ritz pairs of the vectors x, the moves p and `fresh`, and keeps the moves of the vectors `moving`. */
  async #improve(fresh: readonly Unfinished[], moving: readonly number[] = []): Promise<void> {
    const { columns } = this.#block;
    const leading = this.#values.length;
    const known = [...columns.slice(0, leading).map(({ x }) => x), ...columns.slice(0, this.#moves).map(({ p }) => p)];
    const projection = await this.#block.project(known, fresh);
    if (![...projection.gram, ...projection.energy].every((row) => row.every(Number.isFinite))) {
      if (leading < this.#settings.count) throw this.#overflow();
      this.#residuals.fill(Number.NaN);
      return;
    }
    const step = rayleighRitz(projection, { leading, count: columns.length, moving, epsilon: this.#epsilon });
    const norms = await this.#block.advance([...known, ...fresh.map(({ pair }) => pair)], step);
    this.#values = step.values.map((value) => this.#problem.energy(value));
    this.#residuals = norms.map((norm, j) => (norm * this.#problem.unit) / residualScale(this.#H, this.#values[j]));
    this.#moves = step.moves.length;
  }

  /** Grows the block to `size` vectors, from the caller's fields if they are given their noise, then from modes. */
  async #fill(size: number, initialNoise?: number): Promise<void> {
    const { grid } = this.#space;
    this.#block.grow(size);
    for (let draw = 0; this.#values.length < size; draw++) {
      if (draw === MOST_DRAWS) throw this.#overflow();
      const fresh: Unfinished[] = [];
      for (let j = this.#values.length; j < size; j++) {
        const given = draw === 0 && initialNoise ? this.#settings.initial[j] : undefined;
        const noise = given && initialNoise ? initialNoise : NOISE;
        // Later draws go through other modes, as the vectors so far may span these.
        const index = (j + draw * (size - this.#values.length)) % grid.size;
        fresh.push(await this.#problem.start(this.#block.columns[j].w, index, noise, this.#random, given));
      }
      await this.#improve(fresh);
    }
  }

  /** Goes on from the true images. The check has left those of the wanted states in `w.image`. */
  async #restart(): Promise<void> {
    this.#block.columns.slice(0, this.#values.length).forEach((column, j) => {
      if (j >= this.#settings.count) this.#H.apply(column.x.value, column.w.image);
      this.#problem.refresh(column);
    });
    this.#moves = 0;
    await this.#improve([]);
  }

  /** Doubles the guard vectors, as far as memory allows, if the block may end within a cluster of levels. */
  async #addGuards(): Promise<boolean> {
    const { count } = this.#settings;
    const size = this.#block.columns.length;
    const last = this.#values[count - 1];
    const height = Math.max(last - this.#H.potentialMinimum, 0) + this.#H.separable.zeroPoint;
    if (this.#values[size - 1] - last > CLUSTER * height) return false;
    let larger = Math.min(2 * size - count + 1, count + Math.max(count, MOST_GUARDS), this.#space.grid.size);
    while (larger > size && !this.#space.hasRoom(blockArrays(larger) - blockArrays(size))) larger--;
    if (larger > size) await this.#fill(larger);
    return larger > size;
  }

  #overflow(): SemError {
    const { precision } = this.#space.grid;
    return new SemError(
      `The starting vectors overflow ${precision} or are not independent in it. Cap the potential where it is huge` +
        `${precision === "f32" ? ", or use f64" : ""}.`,
    );
  }
}
