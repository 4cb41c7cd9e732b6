// For the other @sem packages alone. Any release may change these.
export { exchangeSize } from "./many-body/exchange.js";
export { isSeparableFormula } from "./potential/separability.js";
export { solveArrays } from "./solve/solve.js";
export { checkView } from "./views/request.js";
