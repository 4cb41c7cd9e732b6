import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../build/paths.js";

/** The pages of the manual, all READMEs and CONTRIBUTING.md, from the root. Generated pages are not among them. */
export const PAGES: readonly string[] = execFileSync(
  "git",
  ["ls-files", "--cached", "--others", "--exclude-standard", "docs/*.md", "*README.md", "CONTRIBUTING.md"],
  { cwd: ROOT, encoding: "utf8" },
)
  .split("\n")
  .filter((page) => page && existsSync(join(ROOT, page)));

/** A fenced block. Its `mark` is the word after the language, which readers do not see. */
export interface Block {
  readonly language: string;
  readonly mark: string;
  readonly code: string;
  readonly line: number;
}

const FENCE = /^( *)```(\S*) ?(.*)\n([\s\S]*?)^\1```$/gm;

export function blocksOf(page: string): Block[] {
  return blocksIn(readFileSync(join(ROOT, page), "utf8"));
}

export function blocksIn(text: string): Block[] {
  return [...text.matchAll(FENCE)].map(({ 1: indent, 2: language, 3: mark, 4: code, index }) => ({
    language,
    mark,
    code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
    line: text.slice(0, index).split("\n").length,
  }));
}

/** A page without its fenced blocks. */
export function proseOf(page: string): string {
  return readFileSync(join(ROOT, page), "utf8").replace(FENCE, "");
}
