/**
 * Ground states of Bose–Einstein condensates.
 * @module @sem/gpe
 */
export { componentMatrix, components } from "./components.js";
export { type DipolarOptions, dipolar, dipolarArrays } from "./dipolar.js";
export { type ExcitationOptions, type Excitations, excitationArrays, excitations } from "./excitations.js";
export { type GroundState, type GroundStateOptions, groundState, groundStateArrays } from "./ground-state.js";
export type { FlowOptions } from "./method.js";
export type { GasTerms } from "./repulsion.js";
export type { Start } from "./starts.js";
export { findVortices, type Vortex, vortexFactor } from "./vortices.js";
