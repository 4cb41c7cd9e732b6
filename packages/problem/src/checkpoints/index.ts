export { type Checkpointer, type Checkpoints, checkpointer, type Stage } from "./checkpointer.js";
