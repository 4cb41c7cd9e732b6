/**
 * Hamiltonians −κΔ + V from a formula, and solutions of Hu = source.
 * @module @sem/schrodinger
 */
export { type Hamiltonian, type HamiltonianOptions, hamiltonian } from "./hamiltonian.js";
export { isSeparableFormula } from "./separability.js";
export { type Solution, solve, solveArrays } from "./solve.js";
export type { Seconds } from "./timer.js";
