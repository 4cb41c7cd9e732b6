import { abs2, add, type Field, inner, type Kernel, mul, Resource, sub, variable } from "@sem/core";
import { meanNonlinearity } from "@sem/direct/internal";
import { isLinear } from "../../hamiltonian/plan.js";
import type { System, SystemPlan } from "./system.js";

/** The norm of a state, and its energy by parts. */
export interface Measures {
  readonly norm: number;
  readonly energy: number;
  readonly energies: Readonly<Record<string, number>>;
}

/** Measures one field again and again. It holds one complex field, and for a nonlocal term two real ones. */
export class EnergyMeter extends Resource {
  /** Its work array, which is free between two readings. */
  readonly image: Field;
  readonly #system: System;
  readonly #psi: Field;
  readonly #nonlinear: boolean;
  readonly #kernel: Kernel<"square" | "kinetic" | "potential" | "interaction">;
  readonly #coupling: Kernel<"mean">;
  readonly #convolve?: (time: number) => void;
  /** Brings the values near 1 before they are squared. */
  #scale?: number;

  constructor(system: System, psi: Field, plan: SystemPlan) {
    super();
    const { H, nonlocal } = system;
    const { grid, separable, remainder = 0 } = H;
    const { interaction: β, nonlinearity, drive = 0 } = plan;
    this.#system = system;
    this.#psi = psi;
    this.image = this.own(grid.field({ complex: true }));
    this.#nonlinear = !isLinear(plan);
    const [value, image] = [psi, this.image].map((field) => mul(variable("scale"), field));
    const density = abs2(value);
    const perAtom = [
      typeof β === "number" ? mul(Math.sign(β) / 2, abs2(mul(Math.sqrt(Math.abs(β)), psi))) : mul(0.5, β, abs2(psi)),
    ];
    if (nonlinearity !== undefined) perAtom.push(meanNonlinearity(nonlinearity, abs2(psi)));
    if (nonlocal) {
      const [source, field] = [0, 1].map(() => this.own(grid.field()));
      const square = this.own(grid.kernel({ assign: [[source, abs2(psi)]] }));
      this.#convolve = (time) => {
        square.run();
        nonlocal.at(time).apply(source, field);
      };
      perAtom.push(mul(0.5, field));
    }
    const integrals = {
      square: density,
      kinetic: inner(value, sub(image, mul(separable.potential, value))),
      potential: mul(add(separable.potential, remainder, drive), density),
      interaction: mul(add(...perAtom), density),
    };
    this.#kernel = this.own(grid.kernel({ integrals }));
    this.#coupling = this.own(grid.kernel({ integrals: { mean: inner(value, image) } }));
  }

  /** The measures of the field as it is now, under the real part of H at time `t`. */
  async read(t: number): Promise<Measures> {
    const { H, coupling } = this.#system;
    // An absorber may have left nothing.
    this.#scale ??= (await H.grid.norm(1)) / ((await H.grid.norm(this.#psi)) || 1);
    const scale = this.#scale;
    H.separable.apply(this.#psi, this.image);
    this.#convolve?.(t);
    const { square, kinetic, potential, interaction } = await this.#kernel.reduce({ scale, t });
    coupling?.at(t).apply(this.#psi, this.image);
    const sums = {
      ...{ kinetic, potential, ...(this.#nonlinear && { interaction }) },
      ...(coupling && { coupling: (await this.#coupling.reduce({ scale })).mean }),
    };
    const energies = Object.fromEntries(Object.entries(sums).map(([name, sum]) => [name, sum / scale / scale]));
    return { norm: Math.sqrt(square) / scale, energy: Object.values(energies).reduce((a, b) => a + b), energies };
  }
}

/** The change of the energy, over its size at the start, or over the largest of its terms if they cancel. */
export function energyDrift(before: Measures, after: Measures): number {
  const size = Math.max(...[before.energy, ...Object.values(before.energies)].map(Math.abs));
  return Math.abs(after.energy - before.energy) / (size || 1);
}

/** A change of the energy beyond this share of its parts earns a warning. */
const SUSPECT_DRIFT = 0.01;

/** The warning, if any, for an energy that H conserves. A constant in the potential does not hide a change. */
export function driftWarning(before: Measures, after: Measures, mend: string): string[] {
  const { kinetic, interaction = 0, coupling = 0 } = before.energies;
  const size = Math.max(kinetic + Math.abs(interaction) + Math.abs(coupling), after.energies.kinetic);
  const change = Math.abs(after.energy - before.energy);
  if (!(change > SUSPECT_DRIFT * size && change > 1e-5 * Math.abs(before.energy))) return [];
  const [from, to] = [before, after].map(({ energy }) => Number(energy.toPrecision(6)));
  return [`The energy should be conserved, but went from ${from} to ${to}; ${mend}.`];
}
