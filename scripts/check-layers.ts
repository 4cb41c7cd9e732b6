// Checks the workspace, or the one at the given path, against the table in layers.ts.
import { isBuiltin } from "node:module";
import { fileURLToPath } from "node:url";
import { folderCircles, reachable, resolve } from "./import-graph.js";
import { ALLOWED_BACK_IMPORTS, LAYERS, type Layer, NODE_ONLY, WITH_NODE_ENTRY } from "./layers.js";
import { type Package, readWorkspace } from "./workspace.js";

const workspace: Package[] = readWorkspace(process.argv[2] ?? fileURLToPath(new URL("..", import.meta.url)));

function layerOf(folder: string): Layer | undefined {
  return LAYERS.find(({ packages }) => packages.includes(folder));
}

/** The folder of one of our packages, whether or not it exists yet. */
function folderOf(name: string): string | undefined {
  const found = workspace.find((other) => other.name === name);
  return found?.folder ?? (name.startsWith("@sem/") ? name.replace("@sem", "packages") : undefined);
}

function mayImport(layer: Layer, name: string): boolean {
  const folder = folderOf(name);
  return folder === undefined || layer.imports.some((allowed) => [folder, layerOf(folder)?.name].includes(allowed));
}

function browserFiles({ folder, imports }: Package): Set<string> {
  if (!WITH_NODE_ENTRY.includes(folder)) return new Set(NODE_ONLY.includes(folder) ? [] : imports.keys());
  const entry = `${folder}/src/index.ts`;
  return reachable(entry, (file) => (imports.get(file) ?? []).map((specifier) => resolve(file, specifier))).add(entry);
}

function* faultsOf(own: Package): Generator<string> {
  const { folder, dependencies } = own;
  const layer = layerOf(folder);
  if (!layer) {
    yield `${folder}: is in no layer; add it to scripts/layers.ts.`;
    return;
  }
  const rule = `the layer "${layer.name}" may import ${layer.imports.join(", ") || "nothing of ours"}`;
  for (const name of dependencies) {
    if (!mayImport(layer, name)) yield `${folder}/package.json: depends on ${name}, but ${rule}.`;
  }
  const dependenciesOf = (name: string): readonly string[] =>
    workspace.find((other) => other.name === name)?.dependencies ?? [];
  if (reachable(own.name, dependenciesOf).has(own.name)) {
    yield `${folder}/package.json: depends on itself through other packages; break the cycle.`;
  }
  // An app may be bundled, and then needs nothing installed with it.
  const declared = layer.name === "apps" ? [...dependencies, ...own.devDependencies] : dependencies;
  const forBrowsers = browserFiles(own);
  for (const [file, specifiers] of own.imports) {
    for (const specifier of specifiers) {
      const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
      const start = `${file}: imports ${specifier},`;
      if (specifier.startsWith(".")) {
        if (!resolve(file, specifier).startsWith(`${folder}/`)) yield `${start} outside its package; import by name.`;
      } else if (specifier.startsWith("node:") || isBuiltin(specifier)) {
        if (forBrowsers.has(file)) yield `${start} but has to run in browsers.`;
      } else if (!mayImport(layer, name)) yield `${start} but ${rule}.`;
      else if (!declared.includes(name)) yield `${start} which is not declared; add it to the dependencies.`;
    }
  }
  for (const circle of folderCircles(own, ALLOWED_BACK_IMPORTS)) {
    const steps = circle.map(({ file, target }) => `${file} imports ${target}`.replaceAll(`${folder}/src/`, ""));
    yield `${folder}/src: has a circle of folders: ${steps.join(", and ")}; move what they share to a folder below both.`;
  }
}

const faults: string[] = workspace.flatMap((own) => [...faultsOf(own)]);
if (workspace.length === 0) faults.push("No package was found; give the root of the workspace.");
if (faults.length > 0) {
  console.error(faults.join("\n"));
  process.exitCode = 1;
} else console.log(`The ${workspace.length} packages keep to their layers, and no folders import each other.`);
