import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

type Contents = { src?: Record<string, string> } & {
  [list in "dependencies" | `${"dev" | "peer" | "optional"}Dependencies`]?: string[];
};

const script = fileURLToPath(new URL("../check-layers.ts", import.meta.url));

/** Runs the check on a workspace of these packages, each with its dependencies and its files under src. */
function check(packages: Record<string, Contents>) {
  const root = mkdtempSync(join(tmpdir(), "sem-layers-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  };
  for (const [folder, { src = {}, ...lists }] of Object.entries(packages)) {
    const manifest: Record<string, unknown> = { name: `@sem/${basename(folder)}` };
    for (const [key, names] of Object.entries(lists)) manifest[key] = Object.fromEntries(names.map((n) => [n, "*"]));
    write(`${folder}/package.json`, JSON.stringify(manifest));
    for (const [file, text] of Object.entries(src)) write(`${folder}/src/${file}`, text);
  }
  const { status, stderr } = spawnSync(process.execPath, ["--import", "tsx", script, root], { encoding: "utf8" });
  return { status, faults: stderr.split("\n").filter((line) => /^(packages|apps)\//.test(line)) };
}

test("a workspace that keeps to the layers passes", () => {
  const result = check({
    "packages/core": { src: { "index.ts": '// import "@sem/qk";\nconst text = \'import "node:fs"\';' } },
    "packages/eig": { dependencies: ["@sem/direct"], devDependencies: ["@sem/native"] },
    "packages/gpe": { dependencies: ["@sem/core", "@sem/splitting", "@sem/formula"] },
    "packages/native": { dependencies: ["@sem/core"], src: { "a.ts": 'import "node:fs"; import "@sem/core/driver";' } },
    "packages/webgpu": { peerDependencies: ["webgpu"], src: { "a/b.ts": 'import "../c.js"; await import("webgpu");' } },
    "packages/io": { src: { "index.ts": 'export * from "./npy.js";', "npy.ts": "", "files.ts": 'import "node:fs";' } },
    "packages/problem": { dependencies: ["@sem/hermite", "@sem/io", "@sem/poisson"] },
    "apps/site": { devDependencies: ["@sem/wasm"], src: { "main.ts": 'import "@sem/wasm";' } },
  });
  expect(result).toEqual({ status: 0, faults: [] });
});

test("every breach is reported, with its file", () => {
  const { status, faults } = check({
    "packages/core": { src: { "a.ts": 'import type { A } from "@sem/qk";' } },
    "packages/direct": { dependencies: ["@sem/pcg"], optionalDependencies: ["@sem/native"] },
    "packages/eig": { devDependencies: ["ml-matrix"], src: { "a.ts": 'import "ml-matrix"; import "@sem/core";' } },
    "packages/formula": { src: { "deep/a.ts": 'export * from "../../../core/src/a.js";' } },
    "packages/gpe": { peerDependencies: ["@sem/io"] },
    "packages/io": { src: { "index.ts": 'import "./a.js";', "a.ts": 'import "./b.js";', "b.ts": 'import "node:fs";' } },
    "packages/novel": {},
    "packages/pcg": { dependencies: ["@sem/direct"] },
    "packages/problem": { src: { "a.ts": 'await import("@sem/cpu-reference");' } },
    "packages/qk": { src: { "a.ts": 'import { readFile } from "fs/promises";' } },
  });
  expect(status).toBe(1);
  expect(faults).toEqual(
    [
      'packages/core/src/a.ts: imports @sem/qk, but the layer "contracts" may import nothing',
      "packages/direct/package.json: depends on @sem/native, but",
      "packages/direct/package.json: depends on itself",
      "packages/eig/src/a.ts: imports ml-matrix, which is not declared",
      "packages/eig/src/a.ts: imports @sem/core, which is not declared",
      "packages/formula/src/deep/a.ts: imports ../../../core/src/a.js, outside its package",
      "packages/gpe/package.json: depends on @sem/io, but",
      "packages/io/src/b.ts: imports node:fs, but has to run in browsers",
      "packages/novel: is in no layer",
      "packages/pcg/package.json: depends on itself",
      "packages/problem/src/a.ts: imports @sem/cpu-reference, but",
      "packages/qk/src/a.ts: imports fs/promises, but has to run in browsers",
    ].map((start) => expect.stringContaining(start)),
  );
});

test("a folder without packages does not pass", () => {
  expect(check({}).status).toBe(1);
});

test("folders that import each other are refused, through types, loose files and subfolders too", () => {
  const { status, faults } = check({
    "packages/core": {
      src: {
        "a/x.ts": 'import "../b/x.js";',
        "b/x.ts": 'import "../c/x.js";',
        "c/x.ts": 'import type {} from "../a/y.js";',
        "a/y.ts": "",
      },
    },
    "packages/eig": {
      src: {
        "index.ts": 'import "./run.js";',
        "run.ts": 'import "./a/x.js";',
        "a/x.ts": 'import "../base.js";',
        "base.ts": "",
      },
    },
    "packages/gpe": {
      src: { "a/in/x.ts": 'import "../../b/x.js";', "b/x.ts": 'import "../a/out/x.js";', "a/out/x.ts": "" },
    },
    // An entry point may import a folder that imports the files beside it.
    "packages/qk": { src: { "index.ts": 'import "./a/x.js";', "a/x.ts": 'import "../base.js";', "base.ts": "" } },
  });
  expect(status).toBe(1);
  expect(faults).toEqual(
    [
      "core/src: has a circle of folders: a/x.ts imports b/x.ts, and b/x.ts imports c/x.ts, and c/x.ts imports a/y.ts;",
      "eig/src: has a circle of folders: a/x.ts imports base.ts, and run.ts imports a/x.ts;",
      "gpe/src: has a circle of folders: a/in/x.ts imports b/x.ts, and b/x.ts imports a/out/x.ts;",
    ].map((start) => expect.stringContaining(start)),
  );
});
