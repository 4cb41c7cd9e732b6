import { abs2, type Field, type Grid, mul, type Scope, variable } from "@sem/core";
import type { Eigenbasis } from "./eigenbasis.js";
import type { Model } from "./options.js";

/** A phase field at one time. */
export interface PhaseMeasures {
  /** The time. */
  readonly time: number;
  /** ∫ φ. */
  readonly mass: number;
  /** ‖φ‖. */
  readonly norm: number;
  /** The sum of `energies`. */
  readonly energy: number;
  /** The terms of the energy. */
  readonly energies: {
    /** ∫ (ε/2)|∇φ|². */
    readonly gradient: number;
    /** ∫ F(φ)/ε. */
    readonly bulk: number;
  };
}

/** Measures coefficients. Unless `shown`, it first brings them to φ. It leaves φ alone if they are not finite. */
export type Meter = (coefficients: Field, time: number, shown?: boolean) => Promise<PhaseMeasures | undefined>;

/** The meter of one field. It needs no array. */
export function meterOf(grid: Grid, phi: Field, basis: Eigenbasis, model: Model, scope: Scope): Meter {
  const square = abs2(variable("coefficients"));
  const { epsilon } = model;
  const spectral = scope.own(grid.kernel({ sums: { square, bending: mul(epsilon ** 2, basis.eigenvalue, square) } }));
  const nodal = scope.own(grid.kernel({ integrals: { mass: phi, bulk: model.freeEnergy(phi) } }));
  const { volume } = grid;
  return async (coefficients, time, shown = false) => {
    const { square, bending } = await spectral.reduce({ coefficients });
    if (!Number.isFinite(square + bending)) return undefined;
    if (!shown) basis.backward.apply(coefficients, phi);
    const { mass, bulk } = await nodal.reduce();
    const energies = { gradient: (volume * bending) / (2 * epsilon), bulk: bulk / epsilon };
    return { time, mass, norm: Math.sqrt(volume * square), energy: energies.gradient + energies.bulk, energies };
  };
}
