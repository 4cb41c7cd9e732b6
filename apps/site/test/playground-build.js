// Builds the playground's page alone, with the site's own configuration, into the given folder.
import { join } from "node:path";
import { build } from "vitepress";

const site = join(import.meta.dirname, "..");
await build(site, {
  outDir: process.argv[2],
  onAfterConfigResolve(config) {
    const tempDir = join(site, "node_modules", `.playground-${process.pid}`);
    // The links to other pages are checked when the whole site is built.
    Object.assign(config, { pages: ["playground.md"], ignoreDeadLinks: true, buildEnd: undefined, tempDir });
  },
});
