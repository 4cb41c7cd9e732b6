/**
 * Hamiltonians −κΔ + V from a formula, and solutions of Hu = source.
 * @module @sem/schrodinger
 */

export { type Exchange, type ExchangeOptions, exchange } from "./many-body/exchange.js";
export { type ManyBody, type ManyBodyOptions, manyBody, type ParticleAxis } from "./many-body/many-body.js";
export type { Coulomb, PairPotential } from "./many-body/pair.js";
export { energyParts } from "./observables/energy.js";
export { type Observables, type ObservablesOptions, observables } from "./observables/observables.js";
export type { Observable } from "./observables/quantity.js";
export { type Hamiltonian, type HamiltonianOptions, hamiltonian } from "./operator/hamiltonian.js";
export { angularMomentum } from "./operator/rotation.js";
export { type Solution, type SolveOptions, solve } from "./solve/solve.js";
export { type AxisTrust, type TrustOptions, trust } from "./trust/trust.js";
export type { WallTrust } from "./trust/walls.js";
export { density } from "./views/density.js";
export type { View, ViewOptions } from "./views/request.js";
export { slice } from "./views/slice.js";
