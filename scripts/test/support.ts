import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

/** A folder that lasts for one test, or until the hook `atEnd` runs. */
export function scratchFolder(atEnd = onTestFinished) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "sem-toy-")));
  atEnd(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Writes each file that has a text, by its path from `folder`. */
export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    if (text !== undefined) writeFileSync(join(folder, name), text);
  }
}
