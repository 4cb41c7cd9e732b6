/**
 * The Cahn–Hilliard and Allen–Cahn equations, stepped in the eigenbasis of the Laplacian.
 * @module @sem/cahn-hilliard
 */
export { evolvePhase, type PhaseEvolution } from "./evolve.js";
export type { PhaseMeasures } from "./meter.js";
export type { PhaseOptions, PhaseScheme } from "./options.js";
