// Installs each package alone from its tarball, and prints the table of sizes in docs/measurements/sizes.md.
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { install, packAll } from "./tarballs.js";

/** The lengths of the files under a folder, without links and npm's own record. */
function bytesIn(folder: string): number {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name !== ".package-lock.json")
    .reduce((sum, entry) => sum + statSync(join(entry.parentPath, entry.name)).size, 0);
}

const scratch: string = mkdtempSync(join(tmpdir(), "sem-sizes-"));
try {
  const tarballs = await packAll(scratch);
  console.log("| Package | Tarball, kB | Installed, kB | With its dependencies, kB |\n| --- | --: | --: | --: |");
  for (const [name, tarball] of Object.entries(tarballs)) {
    const folder = `${tarball}.installed`;
    await install(folder, [name], tarballs);
    const modules = join(folder, "node_modules");
    const sizes = [statSync(tarball).size, bytesIn(join(modules, name)), bytesIn(modules)];
    console.log(`| \`${name}\` | ${sizes.map((bytes) => Math.round(bytes / 1000).toLocaleString("en")).join(" | ")} |`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
