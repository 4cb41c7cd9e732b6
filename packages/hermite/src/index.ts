/**
 * Hermite-function axes on the whole line.
 * @module @sem/hermite
 */
export { hermite, hermiteSize } from "./axis.js";
export type { HermiteOptions } from "./options.js";
