/**
 * The problem file: from YAML or JSON to a checked problem, and from a problem to its result on any backend.
 * @module @sem/problem
 */

export type { Checkpoints } from "./checkpoints/checkpointer.js";
export type { Problem } from "./file/problem.js";
export type { Files } from "./inputs/files.js";
export { problemSchema } from "./plan/json-schema.js";
export { type ParseOptions, parseProblem } from "./plan/problem.js";
export { type Sweep, sweepOf } from "./plan/sweep-points.js";
export type { InputFile, Level } from "./result/common.js";
export type { Sample } from "./result/stepping.js";
export type { SolutionError } from "./result/topics/error.js";
export { type Run, type RunProblemOptions, runProblem } from "./run/run.js";
export type { Result } from "./tasks/lookup.js";
