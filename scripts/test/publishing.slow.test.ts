import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { apiReport } from "../api-report.js";
import { tarballFaults } from "../tarball-faults.js";
import { pruneStale, ROOT } from "../tarballs.js";
import { scratchFolder, writeFiles } from "./support.js";

const MANIFEST = {
  name: "@sem/toy",
  version: "1.0.0",
  type: "module",
  sideEffects: false,
  exports: { ".": { types: "./dist/index.d.ts", default: "./dist/index.js" }, "./package.json": "./package.json" },
};
const TOY = {
  "package.json": JSON.stringify(MANIFEST),
  "README.md": "A toy, with its [licence](LICENSE)",
  LICENSE: "MIT",
  "src/index.ts": "export const one: number = 1;",
  "dist/index.js": "export const one = 1;\n//# sourceMappingURL=index.js.map",
  "dist/index.js.map": JSON.stringify({ sources: ["../src/index.ts"] }),
  "dist/index.d.ts": "export declare const one: number;\n//# sourceMappingURL=index.d.ts.map",
  "dist/index.d.ts.map": JSON.stringify({ sources: ["../src/index.ts"] }),
};

/** A workspace with one package, whose files are TOY's but for `changes`. */
function workspace(changes = {}) {
  const root = scratchFolder();
  const folder = join(root, "packages/toy");
  writeFiles(folder, { ...TOY, ...changes });
  return { root, folder };
}

describe("the API report", () => {
  test("has the exports and the types that they mention, without comments and private members", () => {
    const { folder } = workspace({
      "dist/index.d.ts": 'export { make as create, type Box } from "./box.js";\nexport declare const one: number;',
      "dist/box.d.ts": `
        export interface Unused {}
        interface Inner { depth: number }
        export interface Options { inner: Inner }
        /** A box. */
        export declare class Box { #private; private secret; size: number }
        export declare function make(options: Options): Box;`,
    });
    expect(apiReport(folder).split("\n")).toEqual([
      "// @sem/toy",
      ...["class Box {", "  size: number;", "}", "export type { Box };"],
      ...["function make(options: Options): Box;", "export { make as create };"],
      "export const one: number;",
      "",
      "// Mentioned above, but not exported",
      ...["interface Inner {", "  depth: number;", "}", "interface Options {", "  inner: Inner;", "}", ""],
    ]);
  });

  test("fails its check on a change, and shows it", () => {
    const { root, folder } = workspace();
    const api = (...flags) =>
      spawnSync(process.execPath, ["--import=tsx", "scripts/api.ts", root, ...flags], { cwd: ROOT, encoding: "utf8" });
    expect([api().status, api("--check").status]).toEqual([0, 0]);
    writeFileSync(join(folder, "dist/index.d.ts"), "export declare const one: string;");
    const stdout = "api/toy.txt\n  - export const one: number;\n  + export const one: string;\n";
    expect(api("--check")).toMatchObject({ status: 1, stdout });
    expect(readFileSync(join(root, "api/toy.txt"), "utf8")).toContain("one: number");
  });
});

describe("the check of a tarball", () => {
  const faultsWith = (changes) => {
    const tarball = execFileSync("tar", ["cz", "toy"], { cwd: dirname(workspace(changes).folder) });
    return tarballFaults(tarball, "/home/someone/sem/");
  };

  test("passes a sound one", async () => expect(await faultsWith({})).toEqual([]));

  test.each([
    [/LICENSE is missing/, { LICENSE: undefined }],
    [/one.test.js is of no use/, { "dist/one.test.js": "" }],
    [/path of the checkout/, { "dist/place.js": 'export default "/home/someone/sem/packages";' }],
    [/publint: .*does not exist/, { "dist/index.js": undefined }],
    [/attw: .*InternalResolutionError/, { "dist/index.d.ts": 'export * from "./gone.js";' }],
    [/index.js has no source map/, { "dist/index.js.map": undefined }],
    [/index.d.ts has no source map/, { "dist/index.d.ts": "export declare const one: number;" }],
    [/index.js.map names ..\/src\/index.ts, which is not/, { "src/index.ts": undefined }],
    [/d.ts.map names gone.ts/, { "dist/index.d.ts.map": '{ "sources": ["gone.ts"], "sourcesContent": [""] }' }],
    [/README.md links to ..\/..\/docs\/page.md/, { "README.md": "See [this](../../docs/page.md#part)." }],
    [
      /does not export ".\/package.json"/,
      { "package.json": JSON.stringify({ ...MANIFEST, exports: { ".": MANIFEST.exports["."] } }) },
    ],
    [/sideEffects/, { "package.json": JSON.stringify({ ...MANIFEST, sideEffects: undefined }) }],
  ])("finds %s", async (fault, changes) => {
    expect(await faultsWith(changes)).toContainEqual(expect.stringMatching(fault));
  });
});

test("what was built from a source that is gone is not packed", () => {
  const { folder } = workspace({ "dist/old.js": "", "dist/old.d.ts.map": "", "dist/gone/part.js": "" });
  writeFileSync(join(folder, "dist/schema.json"), "{}");
  pruneStale(folder);
  expect(readdirSync(join(folder, "dist"))).toEqual([
    "index.d.ts",
    "index.d.ts.map",
    "index.js",
    "index.js.map",
    "schema.json",
  ]);
});
