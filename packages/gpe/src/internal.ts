// For the other @sem packages alone. Any release may change these.

export { excitationArrays } from "./excitations/excitations.js";
export { groundStateArrays } from "./ground-state/ground-state.js";
export { dipolarArrays } from "./terms/dipolar.js";
