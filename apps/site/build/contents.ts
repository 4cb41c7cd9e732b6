/** The manual as a tree: its folders give the groups, and the index of each gives the order. */
import { existsSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { filesBelow, INDEX } from "./paths.js";

/** A page, as a path within the manual. An index has the `members` of its folder. */
export interface Entry {
  readonly page: string;
  readonly title: string;
  readonly members?: readonly Entry[];
}

/** The home page, and the generated reference. */
const UNLISTED = /^(index\.md$|api\/)/;
/** A link that fills the first cell of a table's row. */
const LISTED = /^\| *\[[^\]]+\]\(([^)]+)\) *\|/gm;

/** A page with the text of its first heading. */
export function entryOf(docs: string, page: string): Entry {
  const heading = readFileSync(join(docs, page), "utf8").match(/^# (.+)/m)?.[1] ?? page;
  return { page, title: heading.replaceAll("`", "") };
}

/** The top index with all that lies below it. Throws unless each index lists just what its folder holds. */
export function contentsOf(docs: string): Required<Entry> {
  const pages = filesBelow(docs, ".md").filter((page) => !UNLISTED.test(page));

  function group(index: string): Required<Entry> {
    if (!existsSync(join(docs, index)))
      throw new Error(`docs/${index} is missing; write it, and list the folder's pages.`);
    const folder = index.slice(0, -INDEX.length);
    const below = pages.filter((page) => page.startsWith(folder) && page !== index);
    // A folder within this one is listed by its own index.
    const held = new Set(below.map((page) => page.slice(folder.length).replace(/\/.*/, `/${INDEX}`)));
    const listed = [...readFileSync(join(docs, index), "utf8").matchAll(LISTED)].map(([, name]) => name);
    const absent = [...held].find((name) => !listed.includes(name));
    if (absent) throw new Error(`docs/${index} does not list ${absent}; add a row that begins with a link to it.`);
    const stray = listed.find((name, k) => !held.has(name) || listed.indexOf(name) < k);
    if (stray)
      throw new Error(`docs/${index} lists ${stray} twice, or its folder does not hold it; take out that row.`);
    const members = listed.map((name) =>
      posix.basename(name) === INDEX ? group(folder + name) : entryOf(docs, folder + name),
    );
    return { ...entryOf(docs, index), members };
  }

  return group(INDEX);
}
