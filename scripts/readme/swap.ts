// The prepack script of the package in the working directory, and with --restore its postpack script.
import { posix, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { restoreReadme, swapReadme } from "./packed.js";

const { values } = parseArgs({ options: { restore: { type: "boolean" } } });
const root: string = fileURLToPath(new URL("../..", import.meta.url));
(values.restore ? restoreReadme : swapReadme)(root, relative(root, process.cwd()).replaceAll(sep, posix.sep));
