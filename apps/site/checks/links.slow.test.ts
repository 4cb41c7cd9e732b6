import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { contentsOf } from "../build/contents.js";
import { linkFaults } from "../build/links.js";
import { slugify } from "../build/markdown.js";
import { DOCS, ROOT } from "../build/paths.js";
import { PAGES, proseOf } from "./markdown.js";

test("every link between the repository's pages leads to a file and a heading", () => {
  const links = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const anchorsOf = (page) => [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) => slugify(heading));
  const dead = links.filter(
    ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(links.length).toBeGreaterThan(50);
  expect(dead).toEqual([]);
});

test("the README links every group of the manual, and no page within one", () => {
  const linked = [...proseOf("README.md").matchAll(/\]\(docs\/([^)#]+\/[^)#]+)/g)].map(([, page]) => page);
  const groups = contentsOf(DOCS).members.filter(({ members }) => members);
  expect(new Set(linked)).toEqual(new Set(groups.map(({ page }) => page)));
});

test("the build's check finds each kind of bad address, and passes good ones", () => {
  const folder = mkdtempSync(join(tmpdir(), "sem-links-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "part"));
  writeFileSync(join(folder, "index.html"), '<h2 id="β-1">β</h2>');
  writeFileSync(
    join(folder, "part/page.html"),
    `<a href="/sem/"><a class="x" href="../index.html#%CE%B2-1"><a href="https://other.invalid/"><img src="data:,">
     <a href="gone.html"><a href="#β-1"><a href="/index.html"><script src="//other.invalid/a.js">`,
  );
  expect(linkFaults(folder, "/sem/")).toEqual([
    "part/page.html: gone.html does not exist",
    "part/page.html: #β-1 has no such anchor",
    "part/page.html: /index.html lies outside /sem/",
    "part/page.html: //other.invalid/a.js is loaded from another host",
  ]);
});
