/**
 * Q^k spectral elements: continuous piecewise polynomials of degree k, with Gauss–Lobatto nodes and quadrature.
 * @module @sem/qk
 */
export { qk, qkSize } from "./axis.js";
export type {
  Boundary,
  ElementOptions,
  EndCondition,
  EqualCells,
  QkOptions,
  RadialOptions,
  UnequalCells,
} from "./options.js";
