/** The manual of a release. It is too large to keep a copy of, so it comes from git. */
import { spawnSync } from "node:child_process";
import { ROOT } from "../tarballs.js";

/** The text of each page of docs/ and each README at a commit, by its path. */
export function manualAt(commit: string): Map<string, string> {
  const git = (...args: string[]): string => {
    const { status, stdout, stderr, error } = spawnSync("git", args, {
      cwd: ROOT,
      encoding: "utf8",
      maxBuffer: 2 ** 26,
    });
    if (status === 0) return stdout;
    const advice = 'Use a full clone, or run "git fetch --unshallow".';
    throw new Error(`The released manual is in commit ${commit}, which cannot be read. ${advice}\n${error ?? stderr}`);
  };
  const files = git("ls-tree", "-r", "--name-only", commit).split("\n");
  const pages = files.filter((file) => /^docs\/.*\.md$|README\.md$/.test(file));
  return new Map(pages.map((page) => [page, git("show", `${commit}:${page}`)]));
}
