import {
  abs2,
  add,
  type Bindings,
  call,
  type Expression,
  type Field,
  type Grid,
  type GridKernelSpec,
  inner,
  mul,
  PRECISIONS,
  Resource,
  sub,
  variable,
} from "@sem/core";
import type { SplitOperator } from "@sem/direct";

/** What a descent knows of its state, in the energies of {@link Condensate}. */
export interface Status {
  readonly energy: number;
  /** The chemical potential. */
  readonly level: number;
  /** The mean of |u|⁴. */
  readonly quartic: number;
  /** ‖Hψ − μψ‖ over the scale of μ. */
  readonly residual: number;
}

/** A status that comes from the operator, and not from a recurrence. */
export interface Measurement extends Status {
  /** The residual that rounding alone can cause. */
  readonly floor: number;
  /** The largest curvature of the pointwise terms, V + 3β|ψ|². */
  readonly stiffness: number;
}

/** A pass over the nodes whose integrals are means over the box. */
export type Pass<K extends string> = (bindings?: Bindings) => Promise<Record<K, number>>;

/** The epsilons of error at each node that a correctly computed state may carry. */
const ROUNDING_ERRORS = 16;

/**
 * A state and its residual, in units that keep every number near 1: u = √volume·ψ has the mean square 1, and energies
 * are counted from `origin` in multiples of `unit`. The residual is r = (L + g|u|² − level)·u, with L = (H − origin)/unit.
 */
export class Condensate extends Resource {
  readonly H: SplitOperator;
  readonly grid: Grid;
  readonly volume: number;
  readonly origin: number;
  readonly unit: number;
  /** The interaction. */
  readonly g: number;
  /** The potential. */
  readonly potential: Expression;
  /** It stays the caller's. */
  readonly u: Field;
  readonly r: Field;
  readonly #square: Pass<"square">;
  readonly #scale: Pass<never>;
  readonly #energy: Pass<"linear" | "quartic" | "terms" | "stiffness">;
  readonly #residual: Pass<"square">;

  constructor(H: SplitOperator, interaction: number, u: Field) {
    super();
    const { grid, separable, remainder = 0 } = H;
    this.H = H;
    this.grid = grid;
    this.volume = grid.axes.reduce((volume, { weights }) => volume * weights.reduce((sum, w) => sum + w), 1);
    this.origin = H.potentialMinimum;
    this.unit = separable.zeroPoint + Math.abs(interaction) / this.volume;
    this.g = interaction / this.volume / this.unit;
    this.potential = mul(add(sub(separable.potential, this.origin), remainder), 1 / this.unit);
    this.u = u;
    this.r = this.field();

    const { r } = this;
    const density = abs2(u);
    const image = mul(sub(r, mul(this.origin, u)), 1 / this.unit);
    const residual = add(image, mul(sub(mul(this.g, density), variable("level")), u));
    const magnitude = mul(add(separable.rowMagnitude, call("abs", remainder)), 1 / this.unit);
    this.#square = this.pass({ integrals: { square: density } });
    this.#scale = this.pass({ assign: [[u, mul(variable("factor"), u)]] });
    this.#energy = this.pass({
      integrals: { linear: inner(u, image), quartic: abs2(density), terms: abs2(mul(magnitude, u)) },
      maxima: { stiffness: add(this.potential, mul(3 * Math.abs(this.g), density)) },
    });
    this.#residual = this.pass({ assign: [[r, residual]], integrals: { square: abs2(residual) } });
  }

  /** A work array that lives as long as the condensate. */
  field(): Field {
    return this.own(this.grid.field({ complex: this.u.complex }));
  }

  /** Prepares a pass that lives as long as the condensate. */
  pass<K extends string = never>(spec: GridKernelSpec<K>): Pass<K> {
    const kernel = this.own(this.grid.kernel(spec));
    const names = Object.keys(spec.integrals ?? {}) as K[];
    return async (bindings) => {
      if (names.length === 0 && !spec.maxima) {
        kernel.run(bindings);
        return {} as Record<K, number>;
      }
      const values = await kernel.reduce(bindings);
      for (const name of names) values[name] /= this.volume;
      return values;
    };
  }

  /** The mean of a real value over the box. */
  async mean(value: Expression): Promise<number> {
    return (await this.grid.integrate(value)) / this.volume;
  }

  /** Normalizes u, and computes r with the banded operator. */
  async measure(): Promise<Measurement> {
    await this.#scale({ factor: 1 / Math.sqrt((await this.#square()).square) });
    this.H.apply(this.u, this.r);
    const { linear, quartic, terms, stiffness } = await this.#energy();
    const level = linear + this.g * quartic;
    const { square } = await this.#residual({ level });
    const floor = this.relative(ROUNDING_ERRORS * PRECISIONS[this.grid.precision].epsilon * Math.sqrt(terms), level);
    const residual = this.relative(Math.sqrt(square), level);
    return { energy: linear + (this.g * quartic) / 2, level, quartic, residual, floor, stiffness };
  }

  /** A norm of r over |μ|, which is held between the zero-point energy E₀ and |μ − min V| + E₀. */
  relative(norm: number, level: number): number {
    const least = this.H.separable.zeroPoint / this.unit;
    return norm / Math.max(Math.min(Math.abs(this.absolute(level)) / this.unit, Math.abs(level) + least), least);
  }

  /** An energy in the caller's units. */
  absolute(energy: number): number {
    return this.origin + energy * this.unit;
  }
}
