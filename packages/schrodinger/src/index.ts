/**
 * Hamiltonians −κΔ + V from a formula, and solutions of Hu = source.
 * @module @sem/schrodinger
 */
export { type Hamiltonian, type HamiltonianOptions, hamiltonian } from "./hamiltonian.js";
export { type Exchange, type ExchangeOptions, exchange } from "./many-body/exchange.js";
export { type ManyBody, type ManyBodyOptions, manyBody, type ParticleAxis } from "./many-body/many-body.js";
export type { Coulomb, PairPotential } from "./many-body/pair.js";
export { energyParts } from "./observables/energy.js";
export { type Observables, type ObservablesOptions, observables } from "./observables/observables.js";
export type { Observable } from "./observables/quantity.js";
export { angularMomentum } from "./rotation.js";
export { type Solution, type SolveOptions, solve } from "./solve.js";
export { type AxisTrust, type TrustOptions, trust } from "./trust.js";
export { density } from "./views/density.js";
export type { View, ViewOptions } from "./views/request.js";
export { slice } from "./views/slice.js";
export type { WallTrust } from "./walls.js";
