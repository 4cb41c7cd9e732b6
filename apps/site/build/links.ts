import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { filesBelow } from "./paths.js";

const HOST = "https://site.invalid";

/** Whether a built page has an element of this id. */
export function hasAnchor(html: string, anchor: string): boolean {
  return html.includes(` id="${anchor}"`);
}

/**
 * What is wrong with the addresses in a built site: a missing file or anchor, a path that leaves `base`, or something
 * that a page loads from another host. A link for the reader to follow may lead anywhere.
 */
export function linkFaults(folder: string, base: string): string[] {
  const pages = new Map(filesBelow(folder, ".html").map((page) => [page, readFileSync(join(folder, page), "utf8")]));

  function faultOf(tag: string, { origin, pathname, hash }: URL): string | undefined {
    if (origin !== HOST) return tag === "a" ? undefined : "is loaded from another host";
    if (!pathname.startsWith(base)) return `lies outside ${base}`;
    const file = decodeURIComponent(pathname.replace(/\/$/, "/index.html").slice(base.length));
    if (!existsSync(join(folder, file))) return "does not exist";
    const anchored = !hash || hasAnchor(pages.get(file) ?? "", decodeURIComponent(hash.slice(1)));
    return anchored ? undefined : "has no such anchor";
  }

  return [...pages].flatMap(([page, html]) =>
    [...html.matchAll(/<(\w+)\b[^<>]*? (?:href|src)="(?!data:)([^"]*)"/g)].flatMap(([, tag, address]) => {
      const fault = faultOf(tag, new URL(address, `${HOST}${base}${page}`));
      return fault ? [`${page}: ${address} ${fault}`] : [];
    }),
  );
}
