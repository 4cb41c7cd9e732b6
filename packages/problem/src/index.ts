/**
 * The problem file: from YAML or JSON to a checked problem, and from a problem to its result on any backend.
 * @module @sem/problem
 */

export type { Checkpoints } from "./checkpoints/index.js";
export { problemSchema } from "./file/json-schema.js";
export type { Files } from "./inputs/files.js";
export { type Sweep, sweepOf } from "./points.js";
export { type ParseOptions, type Problem, parseProblem } from "./problem.js";
export type { InputFile, Level, Result, Sample, SolutionError } from "./result.js";
export { type Run, type RunProblemOptions, runProblem } from "./run.js";
