import { readdirSync } from "node:fs";

export default {
  name: "@sem",
  entryPoints: ["packages/*/src/index.ts", "packages/core/src/driver.ts"],
  plugin: ["typedoc-plugin-markdown"],
  out: "docs/api",
  readme: "none",
  excludeInternal: true,
  excludeExternals: true,
  disableSources: true,
  validation: { notDocumented: true },
  // Without this list, only the root package would be checked for missing comments.
  packagesRequiringDocumentation: readdirSync(new URL("packages", import.meta.url)).map((name) => `@sem/${name}`),
  treatWarningsAsErrors: true,
};
