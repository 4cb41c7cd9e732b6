// Packs every public package, and checks the tarballs: their files, source maps and links, publint and attw.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { tarballFaults } from "./tarball-faults.js";
import { packAll, ROOT } from "./tarballs.js";

const folder: string = mkdtempSync(join(tmpdir(), "sem-tarballs-"));
try {
  const tarballs = Object.entries(await packAll(folder));
  for (const [name, path] of tarballs) {
    for (const fault of await tarballFaults(readFileSync(path), ROOT)) {
      console.error(`${name}: ${fault}`);
      process.exitCode = 1;
    }
  }
  if (!process.exitCode) console.log(`The ${tarballs.length} tarballs are fit to publish.`);
} finally {
  rmSync(folder, { recursive: true });
}
