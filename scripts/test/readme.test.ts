import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { portableLinks, relativeTargets, webOf } from "../readme/links.js";
import { restoreReadme, swapReadme } from "../readme/packed.js";
import { scratchFolder, writeFiles } from "./support.js";

const folder = "packages/toy";
const address = "https://git.invalid/us/sem";

describe("a relative link", () => {
  test.each([
    [
      "See [*long* runs](../../docs/a.md#b).",
      "See *long* runs (`docs/a.md` in the repository).",
      `See [*long* runs](${address}/blob/v1/docs/a.md#b).`,
    ],
    ["[`docs/a.md`](/docs/a.md)", "`docs/a.md` in the repository", `[\`docs/a.md\`](${address}/blob/v1/docs/a.md)`],
    [
      "- ![A plot](a.svg)\n",
      "- A plot (`packages/toy/a.svg` in the repository)\n",
      `- ![A plot](${address}/raw/v1/packages/toy/a.svg)\n`,
    ],
    [
      "| [qk][1] |\n\n[1]: ../qk/README.md",
      "| qk (`packages/qk/README.md` in the repository) |\n\n",
      `| [qk](${address}/blob/v1/packages/qk/README.md) |\n\n`,
    ],
  ])("%j becomes text, or leads to the repository's address", (page, text, absolute) => {
    expect(relativeTargets(page)).toHaveLength(1);
    expect(portableLinks(page, { folder })).toBe(text);
    expect(portableLinks(page, { folder, web: { address, ref: "v1" } })).toBe(absolute);
  });
});

test("anchors, addresses and code stay as they are", () => {
  const page = "# A\n\n[a](#a), [b](https://b.invalid), `f[0](x)`\n\n```ts\nsteps[k](field);\n```\n";
  expect(relativeTargets(page)).toEqual([]);
  expect(portableLinks(page, { folder })).toBe(page);
});

test("the address comes from the manifest, and a version links to its tag", () => {
  expect(webOf({ version: "1.2.0" })).toBeUndefined();
  expect(webOf({ repository: { url: `git+${address}.git` }, version: "1.2.0" })).toEqual({ address, ref: "v1.2.0" });
  expect(webOf({ repository: `${address}/`, version: "0.0.0" })).toEqual({ address, ref: "HEAD" });
  expect(() => webOf({ repository: "us/sem", version: "1.2.0" })).toThrow(/as an https address/);
});

describe("the README of a package", () => {
  const original = "[a](../../docs/a.md)";
  function swapped() {
    const root = scratchFolder();
    writeFiles(root, { "package.json": JSON.stringify({ repository: address }) });
    writeFiles(join(root, folder), { "package.json": '{ "version": "2.0.0" }', "README.md": original });
    swapReadme(root, folder);
    const file = join(root, folder, "README.md");
    return { root, file, read: () => readFileSync(file, "utf8") };
  }

  test("comes back after a pack, even if the one before was cut short", () => {
    const { root, read } = swapped();
    swapReadme(root, folder);
    expect(read()).toBe(`[a](${address}/blob/v2.0.0/docs/a.md)`);
    restoreReadme(root, folder);
    expect(read()).toBe(original);
  });

  test("keeps an edit that was made since", () => {
    const { root, file, read } = swapped();
    writeFileSync(file, "Edited");
    restoreReadme(root, folder);
    expect(read()).toBe("Edited");
  });
});
