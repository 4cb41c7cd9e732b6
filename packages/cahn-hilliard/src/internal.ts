// For the other @sem packages alone. Any release may change these.
export { phaseArrays } from "./options.js";
