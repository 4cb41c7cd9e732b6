import { posix } from "node:path";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { filterProblems, problemKindInfo } from "@arethetypeswrong/core/problems";
import { unpack } from "@publint/pack";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { relativeTargets } from "./readme/links.js";

const REQUIRED: readonly string[] = ["README.md", "LICENSE"];
const UNWANTED = /(^|\/)(test|node_modules)\/|\.test\.|\.(tsbuildinfo|o)$/;

/** attw's ESM-only profile: `require` and Node 10 are not served. */
const RESOLUTIONS = ["node16-esm", "bundler"] as const;

type Contents = ReadonlyMap<string, Buffer>;

/** Each built file must lead, by its map, to sources that the user has. Other people's bundled code need not. */
function* faultsOfMaps(contents: Contents): Generator<string> {
  for (const [name, data] of contents) {
    if (!/^dist\/.*\.(c?js|d\.ts)$/.test(name)) continue;
    const url = /^\/\/# sourceMappingURL=(.+)\s*$/m.exec(data.toString())?.[1];
    const file = posix.join(posix.dirname(name), url ?? "");
    const map = url && contents.get(file);
    if (!map) {
      yield `${name} has no source map.`;
      continue;
    }
    const { sourceRoot = "", sources, sourcesContent = [] } = JSON.parse(map.toString());
    for (const [k, source] of (sources as string[]).entries()) {
      const packed = contents.has(posix.join(posix.dirname(file), sourceRoot, source));
      // Editors do not read the sources that a map of declarations embeds.
      const embedded = !name.endsWith(".d.ts") && typeof sourcesContent[k] === "string";
      if (!packed && !embedded && !source.includes("node_modules/"))
        yield `${file} names ${source}, which is not packed.`;
    }
  }
}

function* faultsOfLinks(contents: Contents): Generator<string> {
  for (const target of relativeTargets(contents.get("README.md")?.toString() ?? "")) {
    if (!contents.has(posix.normalize(target))) yield `README.md links to ${target}, which is not packed.`;
  }
}

async function* faultsOfFiles(tarball: Uint8Array, checkout: string): AsyncGenerator<string> {
  const { files, rootDir } = await unpack(tarball);
  const contents = new Map(files.map(({ name, data }) => [name.slice(rootDir.length + 1), Buffer.from(data)]));
  for (const name of REQUIRED) if (!contents.has(name)) yield `${name} is missing.`;
  for (const [name, data] of contents) {
    if (UNWANTED.test(name)) yield `${name} is of no use to a user; leave it out of "files".`;
    if (data.includes(checkout)) yield `${name} holds the path of the checkout.`;
  }
  yield* faultsOfMaps(contents);
  yield* faultsOfLinks(contents);
  const { messages, pkg } = await publint({ pkgDir: rootDir, pack: { files }, level: "warning" });
  for (const message of messages) yield `publint: ${formatMessage(message, pkg, { color: false })}`;
  if (!pkg.exports) yield 'package.json has no "exports", so every file is public.';
  else if (pkg.exports["./package.json"] !== "./package.json") yield 'package.json does not export "./package.json".';
  if (!pkg.bin && pkg.sideEffects === undefined) yield 'package.json has no "sideEffects".';
  if (!pkg.bin) yield* faultsOfTypes(tarball);
}

async function* faultsOfTypes(tarball: Uint8Array): AsyncGenerator<string> {
  const analysis = await checkPackage(createPackageFromTarballData(tarball));
  if (!analysis.types) {
    yield "attw: it has no types.";
    return;
  }
  const problems = RESOLUTIONS.flatMap((resolutionKind) => filterProblems(analysis, { resolutionKind }));
  for (const { kind } of problems) yield `attw: ${problemKindInfo[kind].shortDescription} (${kind}).`;
}

/** What stands in the way of publishing a tarball that was packed in the folder `checkout`. */
export async function tarballFaults(tarball: Uint8Array, checkout: string): Promise<string[]> {
  const faults = new Set<string>();
  for await (const fault of faultsOfFiles(tarball, checkout)) faults.add(fault);
  return [...faults];
}
