// Adds the pages and headings of the built site to the list of those that must keep working. Run it for a release.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DOCS, filesBelow, ROOT, sitePageOf } from "./paths.js";

const LIST: string = join(ROOT, "apps/site/checks/released-addresses.json");
const released: Record<string, string[]> = JSON.parse(readFileSync(LIST, "utf8"));
for (const source of filesBelow(DOCS, ".md")) {
  const page = sitePageOf(source).replace(/md$/, "html");
  const html = readFileSync(join(ROOT, "apps/site/dist", page), "utf8");
  // The headings of the generated reference are the exports, which the API report keeps.
  const headings = page.startsWith("api/@sem/") ? [] : [...html.matchAll(/<h[1-6] id="([^"]*)"/g)];
  released[page] = [...new Set([...(released[page] ?? []), ...headings.map(([, id]) => id)])];
}
writeFileSync(LIST, JSON.stringify(released, null, 2));
