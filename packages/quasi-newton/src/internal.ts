// For the other @sem packages alone. Any release may change these.
export { quasiNewtonArrays } from "./nonlinearity.js";
