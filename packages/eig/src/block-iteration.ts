import {
  type Field,
  type Monitor,
  mul,
  type Operator,
  PRECISIONS,
  type RunOptions,
  type Space,
  sub,
  variable,
} from "@sem/core";
import { randomNumbers } from "@sem/core/internal";
import { Block, blockArrays, type Unfinished } from "./block.js";
import type { Estimate, Method, Settings } from "./method.js";
import { Pace } from "./pace.js";
import { rayleighRitz } from "./rayleigh-ritz.js";
import { checkStates, DEFAULT_TOLERANCE, type EigenStep, LEAST_RESIDUAL, type Outcome } from "./residual.js";
import type { ScaledProblem } from "./scaled-problem.js";
import { setCover } from "./starts.js";
import type { Workspace } from "./workspace.js";

type Saved = NonNullable<NonNullable<RunOptions["checkpoint"]>["saved"]>;

/** Levels closer than this share of their height above the potential slow each other down. */
const CLUSTER = 0.05;
/** A block grows by at most this many guard vectors, or by as many as it has wanted ones. */
const MOST_GUARDS = 32;
/** Starting vectors that the others span are drawn again, at most this often. */
const MOST_DRAWS = 20;

/** Thrown when the starting vectors are not finite, or not independent. */
export class BrokenStart extends Error {}

/**
 * The columns that a run starts with. Guard vectors widen the gap above the last wanted level. Under a coupling the
 * lowest state need not resemble a positive start, which may itself be close to a higher one, so it has a guard too.
 */
export function blockSize(count: number, coupled: boolean = false): number {
  return count === 1 && !coupled ? 1 : count + Math.ceil(count / 5);
}

/**
 * The loop that the eigensolvers share. Each iteration takes a step of the method, and then the lowest Ritz pairs of the
 * span. A converged vector stays in the span, but takes no step.
 */
export class BlockIteration {
  readonly #H: Operator<Space>;
  readonly #space: Workspace;
  readonly #problem: ScaledProblem;
  readonly #method: Method;
  readonly #settings: Settings;
  readonly #block: Block;
  readonly #random: () => number;
  readonly #epsilon: number;
  /** The Ritz values and tracked relative residuals of the columns that hold a vector. */
  #values: number[] = [];
  #residuals: number[] = [];
  /** How many of the fields p hold a move. */
  #moves: number = 0;

  constructor(problem: ScaledProblem, method: Method, settings: Settings) {
    this.#H = problem.H;
    this.#space = problem.space;
    this.#problem = problem;
    this.#method = method;
    this.#settings = settings;
    this.#block = new Block(problem.space, problem.potential, method.keepsMoves);
    this.#random = randomNumbers(settings.seed);
    this.#epsilon = PRECISIONS[problem.space.grid.precision].epsilon;
  }

  /** Iterates from a block of `size` columns until the true residuals are within the tolerance, or cannot get there. */
  async run(size: number, monitor: Monitor, saved?: Saved): Promise<Outcome> {
    const { precision } = this.#space.grid;
    const { count, maxIterations, tolerance = DEFAULT_TOLERANCE[precision] } = this.#settings;
    const pace = new Pace(this.#problem.wellPreconditioned);
    const trace: EigenStep[] = [];
    const solvesBefore = this.#problem.solves;
    const least = Math.max(LEAST_RESIDUAL[precision], this.#problem.leastResidual ?? 0);
    let target = Math.max(tolerance, least);
    let lastMiss = Infinity;
    if (saved) await this.#resume(size, saved);
    // Fields of the caller's are probably good, so they get no more noise than the iteration needs to notice.
    else await this.#fill(size, 10 * Math.sqrt(tolerance));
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
      trace.push({ eigenvalues: values, solves: this.#problem.solves - solvesBefore });
      monitor.record(tracked, tolerance);
      const spent = iterations >= maxIterations;
      if (tracked <= target || spent || pace.stagnant || !Number.isFinite(tracked)) {
        const { columns } = this.#block;
        const found = { values: [...values], states: this.#vectors(count) };
        // A state that has left the subspace then fails the check.
        for (const state of found.states) this.#space.subspace?.project(state);
        const check = await checkStates(
          this.#H,
          this.#problem,
          this.#space,
          found,
          (j) => columns[j].w.image,
          this.#settings.tolerance,
        );
        const hopeless = !(check.residual < 0.7 * lastMiss);
        if (check.residual <= check.tolerance || spent || hopeless) {
          return { ...found, ...check, iterations, trace, limit: spent ? "iterations" : "stagnation" };
        }
        lastMiss = check.residual;
        target = Math.max(target / 2, check.residual / 1e4, least);
        await this.#restart(count);
        pace.reset();
      } else if (pace.slow && (this.#method.hasten?.(this.#estimate(0)) || (await this.#addGuards()))) pace.reset();
      await monitor.offer(this.#vectors(size));
      await this.#step(target);
    }
  }

  #vectors(count: number): Field[] {
    return this.#block.columns.slice(0, count).map(({ x }) => x.value);
  }

  /** Starts from saved vectors as they are: they have had their noise. */
  async #resume(size: number, saved: Saved): Promise<void> {
    this.#block.grow(size);
    const vectors = this.#vectors(Math.min(size, saved.fields.length));
    await saved.load(vectors);
    this.#values = vectors.map(() => 0);
    await this.#restart(0);
    await this.#fill(size);
  }

  /** One iteration on the columns whose residual is above `target`. */
  async #step(target: number): Promise<void> {
    const active = [...this.#residuals.keys()].filter((j) => this.#residuals[j] > target);
    const fresh = await this.#method.step(
      active.map((j) => this.#estimate(j)),
      this.#estimate(0),
    );
    await this.#improve(fresh, this.#method.keepsMoves ? active : []);
    // A shift very near a level can turn several vectors into one.
    await this.#fill(this.#block.columns.length);
  }

  #estimate(j: number): Estimate {
    const value = this.#values[j];
    return { column: this.#block.columns[j], value, error: this.#residuals[j] * this.#problem.residualScale(value) };
  }

  /** Takes the Ritz pairs of the vectors x, the moves p and `fresh`, and keeps the moves of the vectors `moving`. */
  async #improve(fresh: readonly Unfinished[], moving: readonly number[] = []): Promise<void> {
    const { columns, moves } = this.#block;
    const leading = this.#values.length;
    const known = [...columns.slice(0, leading).map(({ x }) => x), ...moves.slice(0, this.#moves)];
    const projection = await this.#block.project(known, fresh);
    if (![...projection.gram, ...projection.energy].every((row) => row.every(Number.isFinite))) {
      if (leading < this.#settings.count) throw new BrokenStart();
      this.#residuals.fill(Number.NaN);
      return;
    }
    const step = rayleighRitz(projection, { leading, count: columns.length, moving, epsilon: this.#epsilon });
    const norms = await this.#block.advance([...known, ...fresh.map(({ pair }) => pair)], step);
    const { origin, unit } = this.#problem;
    const errors = norms.map((norm) => norm * unit);
    this.#values = step.values.map((value) => origin + value * unit);
    this.#problem.observe?.(this.#values, errors);
    this.#residuals = errors.map((error, j) => error / this.#problem.residualScale(this.#values[j]));
    this.#moves = step.moves.length;
  }

  /** Grows the block to `size` vectors, from the caller's fields if they are given their noise, then from modes. */
  async #fill(size: number, noise?: number): Promise<void> {
    const { grid } = this.#space;
    const { initial } = this.#settings;
    this.#block.grow(size);
    // The first vector is not written until every start has been made.
    const cover = this.#block.columns[0].x.value;
    if (noise) await setCover(this.#space, initial, cover);
    for (let draw = 0; this.#values.length < size; draw++) {
      if (draw === MOST_DRAWS) throw new BrokenStart();
      const fresh: Unfinished[] = [];
      for (let j = this.#values.length; j < size; j++) {
        const given = draw === 0 && noise && initial[j] ? { field: initial[j], noise, cover } : undefined;
        // Later draws go through other modes, as the vectors so far may span these.
        const index = (j + draw * (size - this.#values.length)) % grid.size;
        fresh.push(await this.#problem.start(this.#block.columns[j].w, { index, draw, random: this.#random, given }));
      }
      await this.#improve(fresh);
    }
  }

  /** Goes on from the true images. Those of the first `known` vectors are in `w.image` already. */
  async #restart(known: number): Promise<void> {
    const { origin, unit } = this.#problem;
    const [image, value, product] = ["image", "value", "product"].map(variable);
    const scaled = mul(sub(product, mul(origin, value)), 1 / unit);
    const refresh = this.#space.kernel("refresh", () => ({ assign: [[image, scaled]] }));
    this.#block.columns.slice(0, this.#values.length).forEach(({ x, w }, j) => {
      if (j >= known) this.#H.apply(x.value, w.image);
      refresh.run({ ...x, product: w.image });
    });
    this.#moves = 0;
    await this.#improve([]);
  }

  /** Doubles the guard vectors, as far as memory allows, if the block may end within a cluster of levels. */
  async #addGuards(): Promise<boolean> {
    const { count } = this.#settings;
    const size = this.#block.columns.length;
    const last = this.#values[count - 1];
    if (this.#values[size - 1] - last > CLUSTER * this.#problem.height(last)) return false;
    let larger = Math.min(2 * size - count + 1, count + Math.max(count, MOST_GUARDS), this.#space.dimension);
    const arrays = (columns: number): number => blockArrays(columns, this.#method.keepsMoves);
    while (larger > size && !this.#space.hasRoom(arrays(larger) - arrays(size))) larger--;
    if (larger > size) await this.#fill(larger);
    return larger > size;
  }
}
