/**
 * What needs the file system of Node.
 * @module @sem/io/node
 */
export { Folder, type FolderEntry } from "./write/folder.js";
