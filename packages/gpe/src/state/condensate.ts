import {
  abs2,
  add,
  along,
  type Bindings,
  type Expression,
  type Field,
  type GridKernelSpec,
  inner,
  mul,
  type Operator,
  PRECISIONS,
  Resource,
  type Space,
  sub,
  variable,
} from "@sem/core";
import { componentAxis } from "../terms/components.js";
import { type GasTerms, Repulsion } from "../terms/repulsion.js";
import type { LinearPart } from "./linear-part.js";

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
  /** The chemical potential of each group. */
  readonly levels: readonly number[];
  /** The energy of the terms that depend on the density. */
  readonly repulsion: number;
  /** The residual that rounding alone can cause. */
  readonly floor: number;
  /** The largest curvature of the pointwise terms, V + 3β|ψ|². */
  readonly stiffness: number;
}

/** A component that keeps its own norm, or else the whole state. */
export interface Group {
  readonly mask: Expression;
  /** Its share of the norm. */
  readonly share: number;
}

/** Binds the variables of {@link Condensate.byGroup}. */
export function valuesOf(name: string, values: readonly number[]): Record<string, number> {
  return Object.fromEntries(values.map((value, j) => [`${name}${j}`, value]));
}

/** A pass over the nodes whose integrals are means over the box. */
export type Pass<K extends string> = (bindings?: Bindings) => Promise<Record<K, number>>;

/** The epsilons of error at each node that a correctly computed state may carry. */
const ROUNDING_ERRORS = 16;

/**
 * A state and its residual, in units that keep every number near 1: u = √volume·ψ has the mean square 1, and energies
 * are counted from `origin` in multiples of `unit`. The residual is r = (L + repulsion − level)·u, with L = (H − origin)/unit.
 */
export class Condensate extends Resource {
  readonly linear: LinearPart;
  readonly H: Operator<Space>;
  readonly grid: Space;
  readonly volume: number;
  readonly origin: number;
  readonly unit: number;
  /** The contact interaction. */
  readonly g: number;
  /** The potential, or 0 if it is not known. */
  readonly potential: Expression;
  /** The terms that depend on the density. */
  readonly repulsion: Repulsion;
  /** The parts of the state that keep their own populations. */
  readonly groups: readonly Group[];
  /** It stays the caller's. */
  readonly u: Field;
  readonly r: Field;
  readonly #squares: Pass<string>;
  readonly #scale: Pass<never>;
  readonly #energy: Pass<string>;
  readonly #residual: Pass<"square">;

  constructor(part: LinearPart, terms: GasTerms<Space>, u: Field) {
    super();
    const { H, split } = part;
    const { grid } = H;
    const { interaction = 0, populations } = terms;
    const atoms = populations?.reduce((sum, norm) => sum + norm) ?? 1;
    this.linear = part;
    this.H = H;
    this.grid = grid;
    this.volume = grid.volume;
    this.origin = part.floor;
    this.unit = part.zeroPoint + (Math.abs(interaction) * atoms) / this.volume;
    this.g = (interaction * atoms) / this.volume / this.unit;
    this.potential = split
      ? mul(add(sub(split.separable.potential, this.origin), split.remainder ?? 0), 1 / this.unit)
      : 0;
    this.u = u;
    this.r = this.field();
    this.repulsion = this.own(new Repulsion(grid, terms, u, atoms / this.volume, this.unit));
    this.groups = populations
      ? populations.map((norm, j) => ({
          mask: along(componentAxis(grid, "populations"), new Float64Array(populations.length).fill(1, j, j + 1)),
          share: norm / atoms,
        }))
      : [{ mask: 1, share: 1 }];

    const { r, repulsion } = this;
    const density = abs2(u);
    const image = mul(sub(r, mul(this.origin, u)), 1 / this.unit);
    const residual = add(image, mul(sub(repulsion.potential, this.byGroup("level")), u));
    const magnitude = mul(part.rowMagnitude, 1 / this.unit);
    const linear = inner(u, image);
    this.#squares = this.pass({ integrals: this.overGroups(density) });
    this.#scale = this.pass({ assign: [[u, mul(this.byGroup("factor"), u)]] });
    this.#energy = this.pass({
      integrals: {
        ...this.overGroups(add(linear, mul(repulsion.potential, density))),
        ...{ linear, repulsion: repulsion.energy, quartic: abs2(density), terms: abs2(mul(magnitude, u)) },
      },
      maxima: { stiffness: add(this.potential, mul(3 * Math.abs(this.g), density)) },
    });
    this.#residual = this.pass({ assign: [[r, residual]], integrals: { square: abs2(residual) } });
  }

  /** Whether a real ground state is known to have one sign, as it has under a potential alone. */
  get hasOneSign(): boolean {
    const { split } = this.linear;
    return split !== undefined && !split.coupling;
  }

  /** In each group, the variable that `valuesOf` binds for it. */
  byGroup(name: string): Expression {
    return add(...this.groups.map(({ mask }, j) => mul(mask, variable(`${name}${j}`))));
  }

  /** The integrals of a value over each group, by its index. */
  overGroups(value: Expression): Record<string, Expression> {
    return Object.fromEntries(this.groups.map(({ mask }, j) => [j, mul(mask, value)]));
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

  /** Normalizes u, and computes r with the operator itself. */
  async measure(): Promise<Measurement> {
    const squares = await this.#squares();
    await this.#scale(
      valuesOf(
        "factor",
        this.groups.map(({ share }, j) => Math.sqrt(share / squares[j])),
      ),
    );
    this.repulsion.update();
    this.H.apply(this.u, this.r);
    const sums = await this.#energy();
    const { linear, repulsion, quartic, terms, stiffness } = sums;
    const levels = this.groups.map(({ share }, j) => sums[j] / share);
    const level = this.groups.reduce((sum, _, j) => sum + sums[j], 0);
    const { square } = await this.#residual(valuesOf("level", levels));
    const floor = this.relative(ROUNDING_ERRORS * PRECISIONS[this.grid.precision].epsilon * Math.sqrt(terms), level);
    const residual = this.relative(Math.sqrt(square), level);
    return { energy: linear + repulsion, repulsion, level, levels, quartic, residual, floor, stiffness };
  }

  /** A norm of r over |μ|, which is held between the zero-point energy E₀ and |μ − min V| + E₀. */
  relative(norm: number, level: number): number {
    const least = this.linear.zeroPoint / this.unit;
    return norm / Math.max(Math.min(Math.abs(this.absolute(level)) / this.unit, Math.abs(level) + least), least);
  }

  /** An energy in the caller's units. */
  absolute(energy: number): number {
    return this.origin + energy * this.unit;
  }
}
