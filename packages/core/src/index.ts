/**
 * The contracts that discretizations, backends and solvers share.
 * @module @sem/core
 */

export type { Backend, FastPath } from "./backend/backend.js";
export type { CondensedMatrix } from "./backend/condensed.js";
export type { Field, FieldOptions } from "./backend/field.js";
export type { Bindings, Kernel, KernelSpec } from "./backend/kernel.js";
export type { LineSolve, LineSolveOptions, LineSolveScalars } from "./backend/line-solve.js";
export type { Product, ProductOptions } from "./backend/product.js";
export type { Share, Team } from "./backend/team.js";
export { transfer } from "./backend/transfer.js";
export type { Multiplier, Transform, TransformOptions } from "./backend/transform.js";
export { BackendError, InputError, MemoryError, requireInteger, requirePositive, SemError } from "./base/errors.js";
export type { Format, HalfFormat } from "./base/half.js";
export type { Layout } from "./base/layout.js";
export {
  type DenseMatrix,
  forEachEntry,
  isSparse,
  type Matrix,
  matrixVector,
  type SparseMatrix,
  sparseMatrix,
} from "./base/matrix.js";
export { RUN_OPTIONS, requireOptions, SOLVER_OPTIONS } from "./base/options.js";
export { PRECISIONS, type Precision, type Values } from "./base/precision.js";
export { disposable, type Owned, Resource, type Scope, scoped } from "./base/scope.js";
export {
  type Convergence,
  Monitor,
  type Progress,
  type RunOptions,
  type Seconds,
  type SolverOptions,
} from "./convergence.js";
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
  type Leaf,
  leavesOf,
  mul,
  sub,
  substitute,
  type Variable,
  variable,
} from "./expression/tree.js";
export { checkOperator } from "./maps/check.js";
export { type HostFunction, type HostMapOptions, hostMap, hostOperator } from "./maps/host-map.js";
export { type MatrixMapOptions, matrixMap, matrixOperator } from "./maps/matrix-map.js";
export type { LinearMap, Operator, Preconditioner } from "./maps/operator.js";
export type { Axis } from "./space/axis.js";
export { contract } from "./space/contraction.js";
export { type Grid, type GridOptions, grid } from "./space/grid.js";
export { type NodalSpace, type NodeSet, nodalSpace } from "./space/nodal-space.js";
export type { GridKernelSpec, NodalValues, Space } from "./space/space.js";
