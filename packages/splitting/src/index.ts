/**
 * Time stepping of Schrödinger equations by operator splitting.
 * @module @sem/splitting
 */
export { type Evolution, type EvolveOptions, evolve } from "./evolve.js";
export { SCHEME_NAMES, type Scheme, type SchemeName, splittingScheme } from "./schemes.js";
export { stepCount } from "./timeline.js";
