// For the other @sem packages alone. Any release may change these.
export { requireChoice, solveSystem } from "./linear-solve/driver.js";
export type { DirectMethod, KrylovIteration, LinearSystem, ResidualNorms } from "./linear-solve/system.js";
export { Timer } from "./linear-solve/timer.js";
