/**
 * Physical units to and from those of the solvers.
 * @module @sem/units
 */
export { type Atom, type Dimension, type Quantity, SI } from "./constants.js";
export { type TrappedGas, type TrappedGasOptions, trappedGas } from "./gas.js";
export { type UnitSystem, unitSystem } from "./system.js";
