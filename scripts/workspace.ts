import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import ts from "typescript";

/** What a package declares and what it really imports. Paths are relative to the workspace, with forward slashes. */
export interface Package {
  readonly folder: string;
  readonly name: string;
  /** What is installed with it: its dependencies, peers and optional dependencies. */
  readonly dependencies: readonly string[];
  readonly devDependencies: readonly string[];
  /** The specifiers in each file under src, those of types and of dynamic imports too. */
  readonly imports: ReadonlyMap<string, readonly string[]>;
}

/** The packages and apps of the workspace at `root`. */
export function readWorkspace(root: string): Package[] {
  return ["packages", "apps"]
    .flatMap((group) => list(root, group, false))
    .filter((folder) => existsSync(join(root, folder, "package.json")))
    .map((folder) => {
      const manifest = JSON.parse(readFileSync(join(root, folder, "package.json"), "utf8"));
      const { name, dependencies, peerDependencies, optionalDependencies, devDependencies = {} } = manifest;
      const sources = list(root, `${folder}/src`, true).filter((file) => /\.[cm]?[jt]sx?$/.test(file));
      return {
        folder,
        name,
        dependencies: Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies }),
        devDependencies: Object.keys(devDependencies),
        imports: new Map(sources.map((file) => [file, specifiers(join(root, file))])),
      };
    });
}

function list(root: string, folder: string, recursive: boolean): string[] {
  if (!existsSync(join(root, folder))) return [];
  const entries = readdirSync(join(root, folder), { recursive, encoding: "utf8" });
  return entries.map((entry) => posix.join(folder, entry.replaceAll("\\", "/"))).sort();
}

function specifiers(path: string): string[] {
  return ts.preProcessFile(readFileSync(path, "utf8"), true, true).importedFiles.map(({ fileName }) => fileName);
}
