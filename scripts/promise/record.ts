// Records the last commit as a release. Usage: record.ts [built checkout]
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { ROOT } from "../tarballs.js";
import { examplesOf } from "./manual.js";
import { surfaceOf, writeRelease } from "./releases.js";

const root: string = resolve(process.argv[2] ?? ROOT);
const git = (...args: string[]): string => execFileSync("git", args, { cwd: root, encoding: "utf8" }).trim();
if (git("--no-optional-locks", "status", "--porcelain"))
  throw new Error(`${root} has changes; commit them, and build it.`);

const { version } = JSON.parse(readFileSync(join(root, "packages/core/package.json"), "utf8"));
writeRelease({ name: version, commit: git("rev-parse", "HEAD"), ...surfaceOf(root), examples: examplesOf(root) });
console.log(`Commit releases/${version}. From now on the tests hold every change to it.`);
