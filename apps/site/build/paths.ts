import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));
export const DOCS: string = join(ROOT, "docs");
/** Where the READMEs of the packages are copied, within `DOCS`. */
export const READMES = "api/readme";
/** The page that lists the others of its folder. A repository's file viewer shows it under the folder. */
export const INDEX = "README.md";

/** The name on the site of a page within `DOCS`. At the top, `index.md` is taken by the home page. */
export function sitePageOf(page: string): string {
  if (page === INDEX) return "manual.md";
  return page.endsWith(`/${INDEX}`) ? `${page.slice(0, -INDEX.length)}index.md` : page;
}

/** The address of a page within `DOCS`, from the base of the site. */
export function addressOf(page: string): string {
  return sitePageOf(page)
    .replace(/(^|\/)index\.md$/, "$1")
    .replace(/\.md$/, ".html");
}

/** The files of one kind anywhere below a folder, in order, as paths from it with forward slashes. */
export function filesBelow(folder: string, extension: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(extension))
    .map((name) => name.replaceAll("\\", "/"))
    .sort();
}
