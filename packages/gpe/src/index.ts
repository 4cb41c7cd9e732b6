/**
 * Ground states of Bose–Einstein condensates.
 * @module @sem/gpe
 */

export type { FlowOptions } from "./descent/method.js";
export { type ExcitationOptions, type Excitations, excitations } from "./excitations/excitations.js";
export { groundState } from "./ground-state/ground-state.js";
export type { InitialState } from "./ground-state/starts.js";
export type { GroundState, GroundStateOptions } from "./ground-state/types.js";
export type { LinearOptions } from "./state/linear-part.js";
export { componentMatrix, components } from "./terms/components.js";
export { type DipolarOptions, dipolar } from "./terms/dipolar.js";
export type { GasTerms } from "./terms/repulsion.js";
export { findVortices, type Vortex, vortexFactor } from "./vortices.js";
