import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT, run } from "../../tarballs.js";
import { scratch, sem, solveOscillator } from "./support.js";

test("a global install from git is refused with a way round it", async () => {
  const command = ["npm", "install", "--global", "--prefix", join(scratch, "global"), `git+${pathToFileURL(ROOT)}`];
  await expect(run(scratch, command)).rejects.toThrow(/Run "npm pack git/);
});

test("the last commit installs from git with npm alone, and runs on the native backend", async () => {
  const folder = join(scratch, "git");
  mkdirSync(folder);
  await run(folder, ["npm", "install", "--prefix", ".", "--prefer-offline", `git+${pathToFileURL(ROOT)}`]);
  expect(readdirSync(join(folder, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["sem"]);
  expect(await solveOscillator(folder)).toMatchObject({ backend: "native", warnings: [] });
  expect((await sem(folder, "example", "oscillator")).stdout).toMatch(/task: eigenstates/);
});
