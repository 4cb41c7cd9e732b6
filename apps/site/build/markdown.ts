/** Makes pages that are written for a repository's file viewer read the same on the site. */
import { posix } from "node:path";
import type { MarkdownOptions, MarkdownRenderer } from "vitepress";
import { INDEX, READMES, sitePageOf } from "./paths.js";

/** The anchor that GitHub and typedoc give to a heading. */
export function slugify(heading: string): string {
  return heading
    .trim()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");
}

/** The site shows the README of a package in the reference, and that of a folder of the manual as its index. */
function linkToReadmes(markdown: MarkdownRenderer): void {
  markdown.core.ruler.push("readmes", ({ tokens, env }) => {
    for (const token of tokens.flatMap(({ children }) => children ?? [])) {
      const [, path, anchor] = token.attrGet("href")?.match(/^([^:#]+)(#.*|)$/) ?? [];
      if (!path || posix.basename(path) !== INDEX) continue;
      const page = posix.join(posix.dirname(env.relativePath), path);
      const name = page.match(/^\.\.\/packages\/([\w-]+)\/README\.md$/)?.[1];
      token.attrSet("href", `/${name ? `${READMES}/${name}.md` : sitePageOf(page)}${anchor}`);
    }
  });
}

export const MARKDOWN: MarkdownOptions = {
  anchor: { slugify },
  // Braces at the end of a line or a cell are text, not attributes.
  attrs: { disable: true },
  config: linkToReadmes,
};
