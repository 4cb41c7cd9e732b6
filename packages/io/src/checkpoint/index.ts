export type { CheckpointStore } from "./format.js";
export { type Checkpoint, readCheckpoint } from "./read.js";
export { writeCheckpoint } from "./write.js";
