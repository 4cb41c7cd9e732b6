// For the other @sem packages alone. Any release may change these.

export { type AxisMode, lowestAxisMode } from "./axis/lowest-mode.js";
export { boxEnergy } from "./axis/scales.js";
export type { Eigensystem } from "./eigen/jacobi.js";
export { symmetricEigen } from "./eigen/symmetric.js";
export { checkDensityTerms, localPotential, meanNonlinearity } from "./operators/density-terms.js";
export { annihilatesConstants, centre, type Inflow, removeMean } from "./operators/null-space.js";
export { singleOperator } from "./operators/single-operator.js";
export { isSplit } from "./operators/split-operator.js";
