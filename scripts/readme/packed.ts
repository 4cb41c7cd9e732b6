/** npm and pnpm pack a README from where it lies, so the portable one stands in its place while they do. */
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { portableLinks, webOf } from "./links.js";

const read = (...path: string[]): string => readFileSync(join(...path), "utf8");
const backupOf = (root: string, folder: string): string => join(root, folder, ".generated/readme.json");

/** The README of the package in `folder` of the workspace at `root`, as its tarball holds it. */
export function packedReadme(root: string, folder: string): string {
  const { repository } = JSON.parse(read(root, "package.json"));
  const { version } = JSON.parse(read(root, folder, "package.json"));
  return portableLinks(read(root, folder, "README.md"), { folder, web: webOf({ repository, version }) });
}

/** In one step, since a test may be reading it. */
function replaceReadme(root: string, folder: string, text: string): void {
  const temporary = `${backupOf(root, folder)}.md`;
  writeFileSync(temporary, text);
  renameSync(temporary, join(root, folder, "README.md"));
}

/** Puts the packed README in place, and keeps the original. */
export function swapReadme(root: string, folder: string): void {
  restoreReadme(root, folder);
  const [original, packed] = [read(root, folder, "README.md"), packedReadme(root, folder)];
  if (packed === original) return;
  mkdirSync(dirname(backupOf(root, folder)), { recursive: true });
  writeFileSync(backupOf(root, folder), JSON.stringify({ original, packed }));
  replaceReadme(root, folder, packed);
}

/** Undoes `swapReadme`, also that of a pack that was cut short. A README that has been edited since stays. */
export function restoreReadme(root: string, folder: string): void {
  const backup = backupOf(root, folder);
  if (!existsSync(backup)) return;
  const { original, packed } = JSON.parse(read(backup));
  if (read(root, folder, "README.md") === packed) replaceReadme(root, folder, original);
  rmSync(backup);
}
