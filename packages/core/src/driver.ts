/**
 * What the author of a backend needs: the contract, and helpers that backends share.
 * @module @sem/core/driver
 */
export { Backend } from "./backend/backend.js";
export { ringCoefficients } from "./backend/condensed.js";
export type {
  Driver,
  LineSolveSpec,
  MultiplierSpec,
  PreparedLineSolve,
  PreparedProduct,
  PreparedProgram,
  PreparedTransform,
  ProductSpec,
  TransformSpec,
} from "./backend/contract.js";
export { hostMemory, hostThreads } from "./backend/host.js";
export { type MirrorSplit, mirrorSplit } from "./backend/mirror.js";
export { formatSize, HALF_FORMATS, isHalf, packHalves, unpackHalves } from "./base/half.js";
export { sizeOf } from "./base/layout.js";
export { newValues } from "./base/precision.js";
export { PRIMITIVES, type Primitive } from "./expression/primitives.js";
export type { Instruction, Program, Reduction } from "./expression/program.js";
