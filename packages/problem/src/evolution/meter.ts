import { abs2, add, type Expression, type Field, inner, type Kernel, mul, Resource, sub, variable } from "@sem/core";
import type { SplitOperator } from "@sem/direct";

/** The norm of a state, and its energy by parts. */
export interface Measures {
  readonly norm: number;
  readonly energy: number;
  readonly energies: Readonly<Record<string, number>>;
}

/** What evolution adds to a Hamiltonian. */
export interface Terms {
  readonly interaction: number;
  readonly drive?: Expression;
}

/** Measures one field again and again. It holds one complex field. */
export class EnergyMeter extends Resource {
  readonly #H: SplitOperator;
  readonly #psi: Field;
  readonly #image: Field;
  readonly #nonlinear: boolean;
  readonly #kernel: Kernel<"square" | "kinetic" | "potential" | "interaction">;
  /** Brings the values near 1 before they are squared. */
  #scale?: number;

  constructor(H: SplitOperator, psi: Field, { interaction, drive = 0 }: Terms) {
    super();
    const { grid, separable, remainder = 0 } = H;
    this.#H = H;
    this.#psi = psi;
    this.#image = this.own(grid.field({ complex: true }));
    this.#nonlinear = interaction !== 0;
    const [value, image] = [psi, this.#image].map((field) => mul(variable("scale"), field));
    const density = abs2(value);
    const integrals = {
      square: density,
      kinetic: inner(value, sub(image, mul(separable.potential, value))),
      potential: mul(add(separable.potential, remainder, drive), density),
      interaction: mul(Math.sign(interaction) / 2, abs2(mul(Math.sqrt(Math.abs(interaction)), psi)), density),
    };
    this.#kernel = this.own(grid.kernel({ integrals }));
  }

  /** The measures of the field as it is now, under the potential at time `t`. */
  async read(t: number): Promise<Measures> {
    const { grid, separable } = this.#H;
    this.#scale ??= (await grid.norm(1)) / (await grid.norm(this.#psi));
    const scale = this.#scale;
    separable.apply(this.#psi, this.#image);
    const sums = await this.#kernel.reduce({ scale, t });
    const [kinetic, potential, interaction] = [sums.kinetic, sums.potential, sums.interaction].map(
      (sum) => sum / scale / scale,
    );
    return {
      norm: Math.sqrt(sums.square) / scale,
      energy: kinetic + potential + interaction,
      energies: { kinetic, potential, ...(this.#nonlinear && { interaction }) },
    };
  }
}

/** A change of the energy beyond this share of its parts earns a warning. */
const SUSPECT_DRIFT = 0.01;

/** The warning, if any, for an energy that H conserves. A constant in the potential does not hide a change. */
export function driftWarning(before: Measures, after: Measures): string[] {
  const { kinetic, interaction = 0 } = before.energies;
  const size = Math.max(kinetic + Math.abs(interaction), after.energies.kinetic);
  const change = Math.abs(after.energy - before.energy);
  if (!(change > SUSPECT_DRIFT * size && change > 1e-5 * Math.abs(before.energy))) return [];
  const [from, to] = [before, after].map(({ energy }) => Number(energy.toPrecision(6)));
  return [`The energy should be conserved, but went from ${from} to ${to}; shorten time.step.`];
}
