import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { LAYERS } from "../layers.js";
import { readWorkspace } from "../workspace.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const workspace = readWorkspace(root);

test("only core and the backends look into a driver", () => {
  const folders = LAYERS.filter(({ name }) => !["contracts", "backends", "apps"].includes(name)).flatMap(
    ({ packages }) => packages,
  );
  const files = workspace
    .filter(({ folder }) => folders.includes(folder))
    .flatMap(({ imports }) => [...imports.keys()]);
  expect(files).toContain("packages/direct/src/axis/bases.ts");
  expect(
    files.filter((file) => /\.(driver|ordered)\b|[{,] driver [},]/.test(readFileSync(root + file, "utf8"))),
  ).toEqual([]);
});

test("the Krylov solvers install with core alone", () => {
  expect(workspace.find(({ name }) => name === "@sem/pcg").dependencies).toEqual(["@sem/core"]);
});
