import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));
export const DOCS: string = join(ROOT, "docs");
/** Where the READMEs of the packages are copied, within `DOCS`. */
export const READMES = "api/readme";

/** The files of one kind anywhere below a folder, in order, as paths from it with forward slashes. */
export function filesBelow(folder: string, extension: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(extension))
    .map((name) => name.replaceAll("\\", "/"))
    .sort();
}
