/**
 * The conformance suite and a debugging wrapper, for those who write a backend or a solver.
 * @module @sem/backend-kit
 */
export { type DebugBackend, debugBackend } from "./debug.js";
export { type CheckResult, checkBackend, testBackend } from "./suite.js";
