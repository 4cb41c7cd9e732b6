/**
 * Time stepping of Schrödinger equations by operator splitting.
 * @module @sem/splitting
 */
export { type Evolution, evolve } from "./evolve.js";
export { type Damping, type EvolveOptions, evolveArrays, type SteppingOptions } from "./options.js";
export { SCHEME_NAMES, type Scheme, type SchemeName, splittingScheme } from "./schemes.js";
export { stepCount } from "./timeline.js";
