import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { ROOT, run } from "../tarballs.js";

const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** The files that a script of package.json hands to vitest. */
async function filesOf(script) {
  const flags = script.split("vitest run")[1].split(" ").filter(Boolean);
  const list = ["node_modules/vitest/vitest.mjs", "list", ...flags, "--filesOnly", "--json"];
  return JSON.parse((await run(ROOT, [process.execPath, ...list])).stdout).map(({ file }) => relative(ROOT, file));
}

/** The files that are named like tests or register some, wherever they lie. */
function testsBelow(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return /^(\..*|node_modules|dist)$/.test(entry.name) ? [] : testsBelow(path);
    if (!/\.[cm]?[jt]s$/.test(path)) return [];
    const registers = /^(test|it|describe)[.(]/m.test(readFileSync(join(ROOT, path), "utf8"));
    return registers || /\.(test|spec)\./.test(path) ? [path] : [];
  });
}

test("each test file belongs to just one command, by its name", async () => {
  const [fast, slow] = await Promise.all([scripts.test, scripts["test:slow"]].map(filesOf));
  const all = testsBelow("").sort();
  expect(slow.sort()).toEqual(all.filter((file) => file.includes(".slow.")));
  expect(fast.sort()).toEqual(all.filter((file) => !file.includes(".slow.")));
});

test("CI runs both commands", () => {
  const steps = readFileSync(join(ROOT, ".ci/run"), "utf8").split("\n");
  expect(steps).toEqual(expect.arrayContaining(["step test", "step test:slow"]));
});
