/** Makes pages that are written for a repository's file viewer read the same on the site. */
import type { MarkdownOptions, MarkdownRenderer } from "vitepress";
import { READMES } from "./paths.js";

/** The anchor that GitHub and typedoc give to a heading. */
export function slugify(heading: string): string {
  return heading
    .trim()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");
}

function linkToCopiedReadmes(markdown: MarkdownRenderer): void {
  markdown.core.ruler.push("copied-readmes", ({ tokens }) => {
    for (const token of tokens.flatMap(({ children }) => children ?? [])) {
      const readme = token.attrGet("href")?.match(/^(?:\.\.\/)+packages\/([\w-]+)\/README\.md(.*)/);
      if (readme) token.attrSet("href", `/${READMES}/${readme[1]}.md${readme[2]}`);
    }
  });
}

export const MARKDOWN: MarkdownOptions = {
  anchor: { slugify },
  // Braces at the end of a line or a cell are text, not attributes.
  attrs: { disable: true },
  config: linkToCopiedReadmes,
};
