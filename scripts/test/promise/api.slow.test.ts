import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { apiReport } from "../../api-report.js";
import { apiBreaks } from "../../promise/api-breaks.js";
import { declarationsOf } from "../../promise/declarations.js";
import { scratchFolder, writeFiles } from "../support.js";
import { BREAKS, GROWTH } from "./api-changes.js";

/** A built workspace. Each package is the declarations of its entries, by their files' names. */
function workspace(packages) {
  const root = scratchFolder(afterAll);
  for (const [name, entries] of Object.entries(packages)) {
    const exports = {};
    for (const [entry, text] of Object.entries(entries)) {
      exports[entry === "index" ? "." : `./${entry}`] = { types: `./dist/${entry}.d.ts` };
      writeFiles(root, { [`packages/${name}/dist/${entry}.d.ts`]: `${text}\nexport {};` });
    }
    writeFiles(root, {
      [`packages/${name}/package.json`]: JSON.stringify({ name: `@sem/${name}`, type: "module", exports }),
    });
  }
  writeFiles(root, { "node_modules/.keep": "" });
  symlinkSync(join(root, "packages"), join(root, "node_modules/@sem"), "junction");
  return root;
}

// Each change is a package, so that one compilation serves them all.
const changes = [...GROWTH, ...BREAKS];
const packagesOf = (side) => Object.fromEntries(changes.map((change, k) => [`p${k}`, { index: change[side] }]));
const CLASS = "export class Grid { #private; size: number }";
const SOLVE = "export function solve(grid: Grid, options?: Options): Grid;";

const before = workspace({
  ...packagesOf(1),
  moved: { index: `${CLASS} export interface Options { a?: 1 } ${SOLVE}` },
  changed: { index: "export interface Settings { a?: 1; b?: 1 }" },
  shrunk: { index: "", node: "export const one: 1;", internal: "export const two: 2;" },
  removed: { index: "export const one: 1;" },
});
const after = workspace({
  ...packagesOf(2),
  base: { index: CLASS, internal: "export interface Options { a?: 1 } export interface Settings { a?: 1 }" },
  moved: {
    index: `import { Grid } from "@sem/base"; export { Grid }; export type { Options } from "@sem/base/internal";
      ${SOLVE.replace("Options", 'import("@sem/base/internal").Options')}`,
    node: "export const one: 1;",
  },
  changed: { index: 'export type { Settings } from "@sem/base/internal";' },
  shrunk: { index: "" },
});
const [released, today] = [before, after].map(declarationsOf);
const breaks = apiBreaks(
  released,
  today,
  changes.map((_, k) => `@sem/p${k}: Open`),
);
const breaksIn = (name) => breaks.filter((line) => new RegExp(`^@sem/${name}\\b`).test(line));
const rowsOf = (some) => some.map((change) => [change[0], `p${changes.indexOf(change)}`, change[3]]);

test.each(rowsOf(GROWTH))("it is growth when %s", (_, name) => expect(breaksIn(name)).toEqual([]));

test.each(rowsOf(BREAKS))("it is a break when %s", (_, name, message) => {
  expect(breaksIn(name)).toContainEqual(expect.stringMatching(message));
});

test("an entry point or a package may appear but not go, unless it is internal", () => {
  expect(["shrunk", "removed", "base"].flatMap(breaksIn)).toEqual(["@sem/shrunk/node is gone", "@sem/removed is gone"]);
});

describe("a declaration that moves to another package", () => {
  test("is no break, and is still compared", () => {
    expect(["moved", "changed"].flatMap(breaksIn)).toEqual(["@sem/changed: Settings.b is gone"]);
  });

  test("stays in the report", () => {
    expect(apiReport(join(after, "packages/changed"))).toBe(
      "// @sem/changed\nexport interface Settings {\n  a?: 1;\n}\n",
    );
  });
});

test("a name that does not resolve is an error, since it would fit everything", () => {
  const api = (type) =>
    `declare module "declarations" { const a: ${type}; } declare module "@sem/a" { export { a } from "declarations"; }`;
  expect(() => apiBreaks(api("number"), api("Missing"))).toThrow(/Cannot find name 'Missing'/);
});
