import { readdirSync } from "node:fs";
import { Converter } from "typedoc";

/** A parameter that is destructured has no name of its own. */
function nameOptions({ converter }) {
  converter.on(Converter.EVENT_CREATE_PARAMETER, (_, parameter) => {
    if (parameter.name === "__namedParameters") parameter.name = "options";
  });
}

export default {
  name: "API reference",
  entryPoints: ["packages/*/src/index.ts", "packages/core/src/driver.ts", "packages/io/src/node.ts"],
  plugin: ["typedoc-plugin-markdown", nameOptions],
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
