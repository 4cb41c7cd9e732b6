import { type Field, type Grid, MemoryError } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { type AxisTrust, type TrustOptions, trust } from "@sem/schrodinger";

/** Above these an estimate earns a warning. The first is an error of the state, the others are parts of its kinetic energy. */
const LIMITS = { resolution: 1e-3, quadrature: 1e-3, wall: 1e-5, arrival: 1e-3, absorbed: 1e-1 } as const;

/** The energy with which a state presses on an end that is suspect, and the kinetic energy to compare it with. */
export interface Pressure {
  readonly energy: number;
  readonly kinetic: number;
}

/** What was seen of one state. */
interface Inspection {
  readonly axes: readonly AxisTrust[];
  /** Its norm over that at the start of the evolution, up to 1. What has been absorbed does no harm. */
  readonly share: number;
}

/** All that an inspector has gathered, as plain data. */
export interface Snapshot {
  readonly seen: readonly Inspection[];
  readonly firstNorm?: number;
  readonly skipped: boolean;
}

/** Gathers what the states of one run say of its grid, and turns that into warnings. */
export class Inspector {
  /** κ of each axis, once a state has been seen. */
  kinetic: readonly number[] = [];
  readonly #grid: Grid;
  readonly #evolving: boolean;
  readonly #options: TrustOptions;
  #seen: Inspection[] = [];
  #firstNorm?: number;
  #skipped: boolean = false;

  constructor(grid: Grid, evolving: boolean, options: TrustOptions) {
    this.#options = options;
    this.#grid = grid;
    this.#evolving = evolving;
  }

  /** What was found of each state. */
  get states(): (readonly AxisTrust[])[] {
    return this.#seen.map(({ axes }) => axes);
  }

  /** What a checkpoint saves and puts back. */
  get snapshot(): Snapshot {
    return { seen: this.#seen, firstNorm: this.#firstNorm, skipped: this.#skipped };
  }

  set snapshot({ seen, firstNorm, skipped }: Snapshot) {
    this.#seen = [...seen];
    this.#firstNorm = firstNorm;
    this.#skipped = skipped;
  }

  /** Looks at some states. Those of another grid, such as a coarse start, are passed over. Closed ones have no walls to judge. */
  async inspect(H: SplitOperator, states: readonly Field[], walls: boolean = true, on: Grid = H.grid): Promise<void> {
    if (H.grid !== this.#grid) return;
    this.kinetic = H.separable.kinetic;
    try {
      for (const state of states) {
        const axes = await trust(on === H.grid ? H : { ...H, grid: on }, state, {
          ...this.#options,
          ...(!walls && { negligible: Infinity }),
        });
        if (axes.length === 0) continue;
        const norm = this.#evolving ? await H.grid.norm(state) : 1;
        this.#firstNorm ??= norm;
        this.#seen.push({ axes, share: Math.min(norm / this.#firstNorm, 1) });
      }
    } catch (error) {
      if (!(error instanceof MemoryError)) throw error;
      this.#skipped = true;
    }
  }

  /** For each state, what it loses to the ends of axis k that seem to stand in for open space. */
  pressures(k: number): Pressure[] {
    return this.#seen.map(({ axes, share }) => {
      const suspect = axes[k].walls.filter(({ confined, evanescent }) => confined || (evanescent && !this.#evolving));
      return { energy: share ** 2 * sum(suspect.map(({ energy }) => energy)), kinetic: kineticOf(axes) };
    });
  }

  /** Each warning names its axes and the mend. */
  warnings(): string[] {
    if (this.#skipped) return ["The box and the grid were not checked, as no memory was left for it."];
    const { names, axes } = this.#grid;
    const warning = (
      of: (k: number) => number,
      limit: number,
      text: (at: string, size: string) => string,
    ): string[] => {
      const values = names.map((_, k) => of(k));
      const over = names.filter((_, k) => values[k] > limit);
      const worst = Math.min(Math.max(...values.filter((value) => value > limit)), 1);
      return over.length > 0 ? [text(over.join(", "), worst.toExponential(0))] : [];
    };
    const pressure = (k: number): number => largest(this.pressures(k).map(({ energy, kinetic }) => energy / kinetic));
    const resolution = (k: number): number => largest(this.#seen.map((one) => one.share * one.axes[k].resolution));
    const quadrature = (k: number): number =>
      largest(this.#seen.map(({ axes, share }) => (share ** 2 * axes[k].quadrature) / kineticOf(axes)));
    const isHermite = (k: number): boolean => axes[k].range[1] === Infinity;
    return [
      ...warning(
        pressure,
        LIMITS.wall,
        (at, size) =>
          `The box may be too small along ${at}: the state reaches its boundary, which shifts the energy by about ${size} of the kinetic energy. Widen the range, unless that wall is meant.`,
      ),
      ...warning(
        (k) => (pressure(k) > LIMITS.wall ? 0 : this.#arrival(k)),
        LIMITS.arrival,
        (at) =>
          `The box may be too small along ${at}: the wave reaches a wall that it started clear of, and is reflected. Widen the range or add an absorbing layer, unless that wall is meant.`,
      ),
      ...warning(
        (k) => (isHermite(k) ? 0 : resolution(k)),
        LIMITS.resolution,
        (at, size) =>
          `The grid is too coarse along ${at}: the state is resolved only to about ${size}. Add cells or points, or raise the degree; put an edge on any jump or cusp.`,
      ),
      ...warning(
        (k) => (isHermite(k) ? resolution(k) : 0),
        LIMITS.resolution,
        (at, size) =>
          `The grid is too coarse along ${at}: the Hermite functions resolve the state only to about ${size}. Add points, or change the scale to fit its width.`,
      ),
      ...warning(
        (k) => (resolution(k) > LIMITS.resolution ? 0 : quadrature(k)),
        LIMITS.quadrature,
        (at, size) =>
          `The grid is too coarse for the potential along ${at}: what it does between the nodes shifts the energy by about ${size} of the kinetic energy. Add cells or points; put an edge on any kink or jump, and write a jump with sign().`,
      ),
    ];
  }

  /** How hard a wave hits a Dirichlet end that it started clear of. It is meant to cross or meet any other end. */
  #arrival(k: number): number {
    if (!this.#evolving || this.#seen.length === 0) return 0;
    const kinetic = largest(this.#seen.map(({ axes, share }) => share ** 2 * kineticOf(axes)));
    const absorbed = this.#seen[this.#seen.length - 1].share < 0.99;
    return largest(
      [0, 1].map((end) => {
        const [first, ...later] = this.#seen.map(({ axes, share }) => {
          const { dirichlet, energy } = axes[k].walls[end];
          return dirichlet ? (share ** 2 * energy) / kinetic : 0;
        });
        const hit = first < LIMITS.arrival / 10 ? largest(later) : 0;
        // What gets through a layer must cross it again before it does harm.
        return absorbed && hit < LIMITS.absorbed ? 0 : hit;
      }),
    );
  }
}

/** The kinetic energy of a state. */
export function kineticOf(axes: readonly AxisTrust[]): number {
  return sum(axes.map(({ kinetic }) => kinetic));
}

/** The greatest of some values that are not negative. It passes over NaN. */
export function largest(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, value || 0), 0);
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
