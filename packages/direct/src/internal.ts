// For the other @sem packages alone. Any release may change these.
export { checkDensityTerms, localPotential, meanNonlinearity } from "./density-terms.js";
export type { Eigensystem } from "./eigen/jacobi.js";
export { symmetricEigen } from "./eigen/symmetric.js";
export { type AxisMode, lowestAxisMode } from "./lowest-mode.js";
export { singleOperator } from "./mixed.js";
export { annihilatesConstants, centre, type Inflow, removeMean } from "./null-space.js";
export { boxEnergy } from "./scales.js";
