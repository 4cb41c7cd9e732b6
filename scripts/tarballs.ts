/** Packs the built packages as a release would, and installs them as a user would. */
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { restoreReadme } from "./readme/packed.js";
import { readWorkspace } from "./workspace.js";

export const ROOT: string = fileURLToPath(new URL("..", import.meta.url));

/** The path of each package's tarball, by its name. */
export type Tarballs = Readonly<Record<string, string>>;

/** The environment of a user's shell: without the workspace's tools, and without what `npm run` has added. */
export function userEnvironment(): NodeJS.ProcessEnv {
  const added = /^(npm_(?!config_)|npm_config_local_prefix$|INIT_CWD$|NODE_(PATH|ENV)$)/;
  const kept = Object.entries(process.env).filter(([name]) => !added.test(name));
  const path = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return { ...Object.fromEntries(kept), PATH: path.join(delimiter) };
}

/** Runs a program in a user's environment. It rejects if the program fails. */
export function run(
  cwd: string,
  [program, ...args]: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<{ stdout: string; stderr: string }> {
  return promisify(execFile)(program, args, { cwd, env: { ...userEnvironment(), ...env }, maxBuffer: 2 ** 26 });
}

/** Removes what tsc made of sources that are gone: neither it nor Turborepo's cache ever deletes a file. */
export function pruneStale(folder: string): void {
  for (const file of readdirSync(join(folder, "dist"), { recursive: true, encoding: "utf8" })) {
    const source = join(folder, "src", file.replace(/\.(js|d\.ts)(\.map)?$/, ".ts"));
    if (!existsSync(source) && !file.endsWith(".json"))
      rmSync(join(folder, "dist", file), { recursive: true, force: true });
  }
}

/** Packs every public package into `destination`. pnpm writes the versions of our packages, and adds the licence. */
export async function packAll(destination: string): Promise<Tarballs> {
  const folders = readWorkspace(ROOT)
    .map(({ folder }) => folder)
    .filter((folder) => !JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8")).private);
  for (const folder of folders) if (folder.startsWith("packages/")) pruneStale(join(ROOT, folder));
  const filters = folders.map((folder) => `--filter=./${folder}`);
  const pnpm = [process.execPath, "node_modules/pnpm/bin/pnpm.cjs", ...filters];
  try {
    const { stdout } = await run(ROOT, [...pnpm, "pack", "--json", "--pack-destination", destination]);
    // The list comes after what pnpm says of the scripts that it runs.
    const packed: { name: string; filename: string }[] = JSON.parse(stdout.slice(stdout.search(/^\[$/m)));
    return Object.fromEntries(packed.map(({ name, filename }) => [name, filename]).sort());
  } finally {
    // A pack that fails runs no postpack script.
    for (const folder of folders) restoreReadme(ROOT, folder);
  }
}

/** Installs `names` with npm in a new folder, and gives npm's output. Those of ours that they pull in come from `tarballs` too. */
export async function install(
  folder: string,
  names: readonly string[],
  tarballs: Tarballs,
  env?: NodeJS.ProcessEnv,
): Promise<string> {
  const specifiers = (some: readonly string[]): object =>
    Object.fromEntries(some.map((name) => [name, `file:${tarballs[name]}`]));
  const manifest = { type: "module", dependencies: specifiers(names), overrides: specifiers(Object.keys(tarballs)) };
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  const flags = ["--prefer-offline", "--foreground-scripts", "--no-audit", "--no-fund"];
  const { stdout, stderr } = await run(folder, ["npm", "install", ...flags], env);
  return stdout + stderr;
}
