import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { contentsOf } from "../build/contents.js";
import { DOCS, filesBelow } from "../build/paths.js";

const index = (title: string, ...pages: string[]): string =>
  `# ${title}\n\nSee [a page](../other.md).\n\n| Page | Contents |\n${pages.map((page) => `| [A](${page}) | [b](c.md) |\n`).join("")}`;

const SOUND: Readonly<Record<string, string>> = {
  "README.md": index("Top", "start.md", "part/README.md"),
  "index.md": "The home page",
  "api/made.md": "# Generated",
  "start.md": "# The `start`",
  "part/README.md": index("Part", "z.md", "a.md"),
  "part/a.md": "# A",
  "part/z.md": "# Z",
};

function manualWith(changes: Readonly<Record<string, string>>): string {
  const docs = mkdtempSync(join(tmpdir(), "sem-contents-"));
  onTestFinished(() => rmSync(docs, { recursive: true }));
  for (const [page, text] of Object.entries({ ...SOUND, ...changes })) {
    mkdirSync(dirname(join(docs, page)), { recursive: true });
    writeFileSync(join(docs, page), text);
  }
  return docs;
}

test("the folders give the groups, their indexes the order, and the pages their titles", () => {
  expect(contentsOf(manualWith({})).members).toEqual([
    { page: "start.md", title: "The start" },
    {
      page: "part/README.md",
      title: "Part",
      members: [
        { page: "part/z.md", title: "Z" },
        { page: "part/a.md", title: "A" },
      ],
    },
  ]);
});

test.each([
  ["docs/part/README.md does not list new.md", { "part/new.md": "# New" }],
  ["docs/README.md does not list new/README.md", { "new/deep/page.md": "# New" }],
  [
    "docs/new/README.md is missing",
    { "new/a.md": "", "README.md": index("Top", "start.md", "part/README.md", "new/README.md") },
  ],
  ["lists ../start.md", { "part/README.md": index("Part", "a.md", "z.md", "../start.md") }],
  ["lists a.md twice", { "part/README.md": index("Part", "a.md", "z.md", "a.md") }],
])("an index that disagrees with its folder is refused: %s", (message, changes) => {
  expect(() => contentsOf(manualWith(changes))).toThrow(message);
});

test("at most 6 pages lie at the top of the manual", () => {
  expect(filesBelow(DOCS, ".md").filter((page) => !page.includes("/")).length).toBeLessThanOrEqual(6);
});

test("each picture lies beside a page that shows it", () => {
  const shown = filesBelow(DOCS, ".md").flatMap((page) =>
    [...readFileSync(join(DOCS, page), "utf8").matchAll(/\]\(([^/)]+\.svg)\)/g)].map(([, name]) =>
      posix.join(posix.dirname(page), name),
    ),
  );
  // The repository's README shows this one.
  expect(filesBelow(DOCS, ".svg").filter((picture) => !shown.includes(picture))).toEqual(["quantum-dots.svg"]);
});

test("every page of the manual is listed in its folder's index", () => {
  const pagesOf = ({ page, members = [] }) => [page, ...members.flatMap(pagesOf)];
  const pages = filesBelow(DOCS, ".md").filter((page) => page !== "index.md" && !page.startsWith("api/"));
  expect(pagesOf(contentsOf(DOCS)).sort()).toEqual(pages);
});
