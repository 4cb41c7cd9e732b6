// For the other @sem packages alone. Any release may change these.
// Those that index.ts exports too stay here, so that programs which found them here go on working.
export { transfer } from "./backend/transfer.js";
export { requireInteger, requirePositive } from "./base/errors.js";
export { entryAt, rowMagnitudes } from "./base/matrix.js";
export { requireRealSquare, requireSymmetric } from "./base/matrix-check.js";
export { RUN_OPTIONS, requireOptions, SOLVER_OPTIONS } from "./base/options.js";
export { tiles } from "./base/tiles.js";
export { checkSolverOptions, Monitor } from "./convergence.js";
export { ARITY, type Leaf, leavesOf, magnitude, substitute } from "./expression/tree.js";
export { boundedOperatorFault, firstFault, operatorFault } from "./maps/check.js";
export { axisIndex } from "./maps/matrix-map.js";
export { requireOperator, requirePreconditioner } from "./maps/members.js";
export { applyChecked, declareParts, requireSynchronous } from "./maps/synchrony.js";
export { checkNodal, checkStiffness, checkWeights, verifiedAxis } from "./space/axis-check.js";
export { measureAt, type PolarPlane, polarPlane } from "./space/geometry.js";
export { isGrid } from "./space/grid.js";
export { randomNumbers, scatteredSigns, whiteNoise } from "./space/noise.js";
export { type PlaneSamples, planeSamples } from "./space/plane-samples.js";
export { isExpression } from "./space/sampling.js";
