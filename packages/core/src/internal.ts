// For the other @sem packages alone. Any release may change these.
export { transfer } from "./backend/transfer.js";
export { Monitor } from "./convergence.js";
export { requireInteger, requirePositive } from "./errors.js";
export { ARITY, type Leaf, leavesOf, substitute } from "./expression/tree.js";
export { measureAt, type PolarPlane, polarPlane } from "./geometry.js";
export { RUN_OPTIONS, requireOptions, SOLVER_OPTIONS } from "./options.js";
export { type PlaneSamples, planeSamples } from "./plane-samples.js";
export { isExpression } from "./sampling.js";
