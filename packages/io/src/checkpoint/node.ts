export { checkpointFolder } from "./folder.js";
