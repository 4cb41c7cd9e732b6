// For the other @sem packages alone. Any release may change these.
export { type EigenArraysOptions, lowestStatesArrays } from "./lowest-states.js";
export { overflowMend } from "./residual.js";
export { isSeparable } from "./split-problem.js";
export { levelScale, surveyOf } from "./survey.js";
