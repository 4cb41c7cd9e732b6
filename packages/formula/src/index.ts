/**
 * Reads a formula as a mathematician does, into an expression. The text is data: it is never run as code.
 * @module @sem/formula
 */
export { FormulaError } from "./error.js";
export { RESERVED } from "./names.js";
export { type FormulaOptions, parseFormula } from "./parser.js";
