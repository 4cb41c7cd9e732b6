/**
 * Ground states of Bose–Einstein condensates.
 * @module @sem/gpe
 */
export { componentMatrix, components } from "./components.js";
export { type DipolarOptions, dipolar } from "./dipolar.js";
export { type ExcitationOptions, type Excitations, excitations } from "./excitations.js";
export { type GroundState, type GroundStateOptions, groundState } from "./ground-state.js";
export type { FlowOptions } from "./method.js";
export type { GasTerms } from "./repulsion.js";
export type { InitialState } from "./starts.js";
export { findVortices, type Vortex, vortexFactor } from "./vortices.js";
