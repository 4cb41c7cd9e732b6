/** Makes old addresses lead on. A static host cannot redirect, and never sees an anchor, so the page itself does it. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

type Moves = Readonly<Record<string, string>>;

/** Sends the reader to the new place of the anchor's section, or else to `page` if there is one. */
function script(sections: Moves, page: string | null): string {
  return `<script>{
  const page = ${JSON.stringify(page)};
  const to = ${JSON.stringify(sections)}[location.hash] ?? (page && page + location.hash);
  if (to) location.replace(to.replace(/#|$/, (mark) => location.search + mark));
}</script>`;
}

function signpost(sections: Moves, page: string): string {
  return `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>This page has moved</title>
<link rel="canonical" href="${page}">
<link rel="icon" href="data:,">
${script(sections, page)}
<noscript><meta http-equiv="refresh" content="0; url=${page}"></noscript>
<p>This page has <a href="${page}">moved</a>.</p>
</html>
`;
}

/** Adds a file for each page that has moved, and a script to each page that has stayed and lost a section. */
export function writeRedirects(folder: string, base: string, pages: Moves, sections: Moves): void {
  const moves = Object.entries(sections).map(([from, to]) => [...from.split("#"), base + to]);
  for (const old of new Set([...Object.keys(pages), ...moves.map(([page]) => page)])) {
    // A browser gives the anchor with its escapes.
    const own = moves.filter(([page]) => page === old).map(([, anchor, to]) => [`#${encodeURI(anchor)}`, to]);
    const file = join(folder, old.replace(/(^|\/)$/, "$1index.html"));
    if (old in pages) {
      if (existsSync(file)) throw new Error(`${old} is a page, and is listed as moved; take it out of MOVED_PAGES.`);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, signpost(Object.fromEntries(own), base + pages[old]));
    } else {
      if (!existsSync(file)) throw new Error(`${old} is no page, and is not listed as moved; add it to MOVED_PAGES.`);
      const html = readFileSync(file, "utf8");
      writeFileSync(
        file,
        html.replace("</title>", (end) => end + script(Object.fromEntries(own), null)),
      );
    }
  }
}
