/**
 * Time stepping of Schrödinger equations by operator splitting.
 * @module @sem/splitting
 */
export { type Evolution, evolve } from "./evolve.js";
export type { Damping, EvolveOptions } from "./options.js";
export { SCHEME_NAMES, type Scheme, type SchemeName, splittingScheme } from "./schemes.js";
