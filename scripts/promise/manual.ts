/** The examples of a manual, as a release records them. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { blocksIn } from "../../apps/site/checks/markdown.js";
import type { Examples } from "../../apps/site/checks/project.js";

/** The fenced blocks of each page of docs/ and each README that has any, in the checkout at `root`. */
export function examplesOf(root: string): Examples[] {
  return execFileSync("git", ["ls-files", "docs/*.md", "*README.md"], { cwd: root, encoding: "utf8" })
    .split("\n")
    .filter(Boolean)
    .map((page) => ({ page, blocks: blocksIn(readFileSync(join(root, page), "utf8")) }))
    .filter(({ blocks }) => blocks.length > 0);
}
