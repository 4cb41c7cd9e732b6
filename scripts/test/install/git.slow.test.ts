import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { relativeTargets } from "../../readme/links.js";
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

  const installed = join(folder, "node_modules/sem");
  const files = readdirSync(installed, { recursive: true, encoding: "utf8" });
  for (const readme of ["README.md", "dist/README.md", "dist/node_modules/@sem/webgpu/README.md"]) {
    expect(relativeTargets(readFileSync(join(installed, readme), "utf8")), readme).toEqual([]);
  }
  const native = ["dist/index.js.map", "src/index.ts"].map((file) => `dist/node_modules/@sem/native/${file}`);
  expect(files).toEqual(expect.arrayContaining(["dist/dist/main.cjs.map", ...native]));
});
