/**
 * The contracts that discretizations, backends and solvers share.
 * @module @sem/core
 */
export type { Axis } from "./axis.js";
export type { Backend } from "./backend/backend.js";
export type { CondensedMatrix } from "./backend/condensed.js";
export type { Field, FieldOptions } from "./backend/field.js";
export type { Bindings, Kernel, KernelSpec } from "./backend/kernel.js";
export type { LineSolve, LineSolveOptions, LineSolveScalars } from "./backend/line-solve.js";
export type { Product, ProductOptions } from "./backend/product.js";
export type { Share, Team } from "./backend/team.js";
export type { Multiplier, Transform, TransformOptions } from "./backend/transform.js";
export { contract } from "./contraction.js";
export type { Convergence, Progress, RunOptions, Seconds, SolverOptions } from "./convergence.js";
export { BackendError, InputError, MemoryError, SemError } from "./errors.js";
export { derivative } from "./expression/derivative.js";
export { evaluate, isComplex } from "./expression/lower.js";
export {
  type AxisVector,
  abs2,
  add,
  along,
  type Call,
  type Coordinate,
  call,
  coordinate,
  div,
  type Expression,
  type FunctionName,
  inner,
  mul,
  sub,
  type Variable,
  variable,
} from "./expression/tree.js";
export { type Grid, type GridKernelSpec, type GridOptions, grid } from "./grid.js";
export type { Format, HalfFormat } from "./half.js";
export type { Layout } from "./layout.js";
export {
  type DenseMatrix,
  forEachEntry,
  isSparse,
  type Matrix,
  matrixVector,
  type SparseMatrix,
  sparseMatrix,
} from "./matrix.js";
export type { Operator } from "./operator.js";
export { PRECISIONS, type Precision, type Values } from "./precision.js";
export type { NodalValues } from "./sampling.js";
export { type Owned, Resource, type Scope, scoped } from "./scope.js";
