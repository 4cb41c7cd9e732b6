// Writes the report of each built package's API to api/. With --check it compares instead, and fails on a difference.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { apiReport } from "./api-report.js";
import { readWorkspace } from "./workspace.js";

const { values, positionals } = parseArgs({ options: { check: { type: "boolean" } }, allowPositionals: true });
const root: string = positionals[0] ?? fileURLToPath(new URL("..", import.meta.url));
const reports: Map<string, string> = new Map(
  readWorkspace(root)
    .filter(({ folder }) => folder.startsWith("packages/"))
    .map(({ folder }) => [`${basename(folder)}.txt`, apiReport(join(root, folder))]),
);

/** The lines of `text` that `other` lacks, each after `mark`. */
function missingLines(text: string, other: string, mark: string): string[] {
  const known = new Set(other.split("\n"));
  return text.split("\n").flatMap((line) => (known.has(line) ? [] : [`  ${mark} ${line}`]));
}

mkdirSync(join(root, "api"), { recursive: true });
for (const file of new Set([...reports.keys(), ...readdirSync(join(root, "api"))])) {
  const path = join(root, "api", file);
  const [before, now] = [existsSync(path) ? readFileSync(path, "utf8") : "", reports.get(file) ?? ""];
  if (before === now) continue;
  console.log([`api/${file}`, ...missingLines(before, now, "-"), ...missingLines(now, before, "+")].join("\n"));
  if (values.check) process.exitCode = 1;
  else if (now) writeFileSync(path, now);
  else rmSync(path);
}
if (process.exitCode)
  console.error('The public API has changed. If you meant it, run "npm run api" and add a changeset.');
else console.log(`api/ describes the ${reports.size} packages as they are built.`);
