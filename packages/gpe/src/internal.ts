// For the other @sem packages alone. Any release may change these.
export { dipolarArrays } from "./dipolar.js";
export { excitationArrays } from "./excitations.js";
export { groundStateArrays } from "./ground-state.js";
