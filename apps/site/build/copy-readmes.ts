// Puts the README of each package beside the generated reference, so that the site shows it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DOCS, READMES, ROOT } from "./paths.js";

mkdirSync(join(DOCS, READMES), { recursive: true });
for (const name of readdirSync(join(ROOT, "packages"))) {
  const readme = readFileSync(join(ROOT, "packages", name, "README.md"), "utf8")
    .replaceAll("](../../docs/", "](../../")
    .replace(/\]\(\.\.\/([\w-]+)\/README\.md/g, "]($1.md");
  writeFileSync(join(DOCS, READMES, `${name}.md`), readme);
}
