// For the other @sem packages alone. Any release may change these.
export { evolveArrays, type SteppingOptions } from "./options.js";
export { stepCount } from "./timeline.js";
