/**
 * Physical units to and from those of the solvers.
 * @module @sem/units
 */
export {};
