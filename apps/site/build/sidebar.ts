import type { DefaultTheme } from "vitepress";
import { contentsOf, type Entry, entryOf } from "./contents.js";
import { addressOf, DOCS, filesBelow, READMES } from "./paths.js";

/** A group is folded, unless the reader is in it. */
function itemOf({ page, title, members }: Entry): DefaultTheme.SidebarItem {
  return { text: title, link: `/${addressOf(page)}`, ...(members && { items: members.map(itemOf), collapsed: true }) };
}

/** One sidebar for the manual and one for the reference, which between them list every page. */
export function sidebars(): DefaultTheme.SidebarMulti {
  const top = contentsOf(DOCS);
  const loose = top.members.filter(({ members }) => !members);
  const groups = top.members.filter(({ members }) => members);
  const pages = filesBelow(DOCS, ".md");
  const generated = (text: string, folder: string): DefaultTheme.SidebarItem => ({
    text,
    items: pages.filter((page) => page.startsWith(`${folder}/`)).map((page) => itemOf(entryOf(DOCS, page))),
  });
  return {
    "/": [{ ...itemOf({ ...top, members: loose }), collapsed: undefined }, ...groups.map(itemOf)],
    "/api/": [generated("Exports", "api/@sem"), generated("Package guides", READMES)],
  };
}
