// For the other @sem packages alone. Any release may change these.
export { isName } from "./names.js";
export { nearestName } from "./nearest.js";
