import { fileURLToPath } from "node:url";
import { defineConfig } from "vitepress";
import { SOURCES } from "../../../vitest.config.js";
import { linkFaults } from "../build/links.js";
import { MARKDOWN } from "../build/markdown.js";
import { MOVED_PAGES, MOVED_SECTIONS } from "../build/moved.js";
import { DOCS, sitePageOf } from "../build/paths.js";
import { writeRedirects } from "../build/redirects.js";
import { sidebars } from "../build/sidebar.js";

const SITE: string = fileURLToPath(new URL("../package.json", import.meta.url));
const BASE: string = `/${process.env.SITE_BASE ?? ""}/`.replace(/\/+/g, "/");
/** A wave packet. Without an icon in the page, browsers ask for one at the root of the host. */
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><path fill="none" stroke="#5672cd"
  stroke-width="3" stroke-linecap="round" d="M2 16c4 0 3 8 6 8s4-19 8-19 5 19 8 19 2-8 6-8"/></svg>`;

export default defineConfig({
  title: "@sem",
  description: "Spectral-element solvers for Schrödinger, Gross–Pitaevskii and Poisson-type equations",
  srcDir: DOCS,
  rewrites: sitePageOf,
  outDir: "dist",
  base: BASE,
  head: [["link", { rel: "icon", href: `data:image/svg+xml,${encodeURIComponent(ICON)}` }]],
  markdown: MARKDOWN,
  themeConfig: {
    nav: [
      { text: "Manual", link: "/manual", activeMatch: "^/(?!api/|playground|$)" },
      { text: "Playground", link: "/playground" },
      { text: "API reference", link: "/api/", activeMatch: "^/api/" },
    ],
    sidebar: sidebars(),
    outline: [2, 3],
    search: { provider: "local" },
  },
  // VitePress itself checks only that a linked page exists.
  buildEnd({ outDir, site }): void {
    const faults = linkFaults(outDir, site.base);
    if (faults.length > 0) throw new Error(`Mend these links:\n${faults.join("\n")}`);
    // After the check, so that no page can link to an old address.
    writeRedirects(outDir, site.base, MOVED_PAGES, MOVED_SECTIONS);
  },
  vite: {
    resolve: { alias: SOURCES },
    plugins: [
      {
        // The pages lie outside this package, where Node would not find Vue.
        name: "vue-for-pages",
        enforce: "pre",
        resolveId(id, importer) {
          return /^vue($|\/)/.test(id) && importer?.includes(".md") ? this.resolve(id, SITE) : null;
        },
      },
    ],
    worker: { format: "es" },
    // The search index is one large chunk, loaded at the first search.
    build: { target: "es2022", assetsInlineLimit: 0, chunkSizeWarningLimit: 1000 },
    esbuild: { target: "es2022" },
  },
});
