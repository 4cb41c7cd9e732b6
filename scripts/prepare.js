// Makes the repository an installable package: npm runs this in its own clone for `npm install git+…`, and then packs
// dist, which gets the command with the packages that it needs at run time. It is plain JavaScript, since it runs first.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = realpathSync(fileURLToPath(new URL("..", import.meta.url)));
const DIST = join(ROOT, "dist");

/** The settings of the install that called us which would misdirect one of the workspace. */
const MISLEADING = /^(npm_config_(prefix|omit|production)|NODE_ENV)$/i;

function node(folder, ...args) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !MISLEADING.test(name)));
  execFileSync(process.execPath, args, { cwd: join(ROOT, folder), env, stdio: "inherit" });
}

function buildCommand() {
  // npm has installed the root's development dependencies, pnpm among them.
  const pnpm = join(dirname(createRequire(import.meta.url).resolve("pnpm")), "bin/pnpm.cjs");
  node(".", pnpm, "install", "--frozen-lockfile", "--config.confirm-modules-purge=false", "--filter=@sem/cli...");
  const withoutTypes = ["--noCheck", "--declaration", "false", "--declarationMap", "false"];
  node(".", pnpm, "--filter=@sem/cli^...", "exec", "tsc", ...withoutTypes);
  node("packages/native", "dist/install.js");
  node("apps/cli", "build.js");
}

/** Copies a package, less what only a checkout has, and puts its dependencies beside it. npm packs no links. */
function gather(from, to, packedReadme) {
  const ours = !from.slice(ROOT.length).includes("node_modules");
  const skipped = ["node_modules", ...(ours ? ["test", "build.js", "tsconfig.json", ".turbo", ".generated"] : [])];
  // The command's source map holds its sources; those of the libraries name the files.
  if (to === DIST) skipped.push("src");
  cpSync(from, to, { recursive: true, filter: (path) => !skipped.some((name) => path === join(from, name)) });
  if (ours) writeFileSync(join(to, "README.md"), packedReadme(ROOT, relative(ROOT, from).replaceAll(sep, "/")));
  const { dependencies = {} } = JSON.parse(readFileSync(join(from, "package.json"), "utf8"));
  for (const name of Object.keys(dependencies)) {
    const places = createRequire(join(from, "package.json")).resolve.paths(name);
    const folder = places.map((place) => join(place, name)).find((path) => existsSync(path));
    gather(realpathSync(folder), join(DIST, "node_modules", name), packedReadme);
  }
}

// An install that was started inside the checkout is a developer's, or the one above, and needs none of this.
const startedInside = `${realpathSync(process.env.INIT_CWD ?? ROOT)}${sep}`.startsWith(`${ROOT}${sep}`);
if (!startedInside) {
  if (process.env.npm_config_global === "true" || process.env.npm_config_location === "global") {
    // npm hands --global on to its install in the clone, which then gets no tools to build with.
    console.error('npm cannot build sem during a global install. Run "npm pack git+URL", and install that tarball.');
    process.exit(1);
  }
  buildCommand();
  rmSync(DIST, { recursive: true, force: true });
  const { tsImport } = await import("tsx/esm/api");
  const { packedReadme, swapReadme } = await tsImport("./readme/packed.ts", import.meta.url);
  gather(join(ROOT, "apps/cli"), DIST, packedReadme);
  // npm runs no prepack script in a clone of its own, and throws that clone away.
  if (basename(ROOT).startsWith("git-clone")) swapReadme(ROOT, "");
}
