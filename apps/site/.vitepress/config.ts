import { fileURLToPath } from "node:url";
import { defineConfig } from "vitepress";
import { SOURCES } from "../../../vitest.config.js";

const SITE: string = fileURLToPath(new URL("../package.json", import.meta.url));

export default defineConfig({
  title: "@sem",
  srcDir: "../../docs",
  outDir: "dist",
  base: process.env.SITE_BASE ?? "/",
  ignoreDeadLinks: true,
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
    build: { target: "es2022" },
    esbuild: { target: "es2022" },
  },
});
