/**
 * Ground states of Bose–Einstein condensates.
 * @module @sem/gpe
 */
export { type GroundState, type GroundStateOptions, groundState, groundStateArrays } from "./ground-state.js";
export type { FlowOptions } from "./method.js";
export type { Start } from "./starts.js";
