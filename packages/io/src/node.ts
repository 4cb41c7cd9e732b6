/**
 * What needs the file system of Node.
 * @module @sem/io/node
 */

export * from "./checkpoint/node.js";
export { pngUrl } from "./pictures/png.js";
export { Folder, type FolderEntry } from "./write/folder.js";
