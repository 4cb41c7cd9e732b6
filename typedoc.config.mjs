import { readdirSync } from "node:fs";

export default {
  name: "API reference",
  entryPoints: ["packages/*/src/index.ts", "packages/core/src/driver.ts"],
  plugin: ["typedoc-plugin-markdown"],
  out: "docs/api",
  readme: "none",
  router: "module",
  entryFileName: "index",
  hidePageHeader: true,
  hideBreadcrumbs: true,
  useCodeBlocks: true,
  indexFormat: "table",
  parametersFormat: "table",
  interfacePropertiesFormat: "table",
  classPropertiesFormat: "table",
  typeAliasPropertiesFormat: "table",
  typeDeclarationFormat: "table",
  tableColumnSettings: { hideModifiers: true, hideInherited: true, hideOverrides: true },
  groupOrder: ["Functions", "Classes", "Variables", "*"],
  // `npm run typecheck` does this.
  skipErrorChecking: true,
  excludeInternal: true,
  excludeExternals: true,
  disableSources: true,
  validation: { notDocumented: true },
  // Without this list, only the root package would be checked for missing comments.
  packagesRequiringDocumentation: readdirSync(new URL("packages", import.meta.url)).map((name) => `@sem/${name}`),
  treatWarningsAsErrors: true,
};
