// Bundles the command into one script, and keeps V8's compiled form of it: Node takes longer to load and compile its
// hundreds of modules than to solve a small problem.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** These find their binaries from their own place, which stays that of the installed package. */
const ownPlace = {
  name: "own-place",
  setup({ onLoad }) {
    onLoad({ filter: /[\\/](native|webgpu|mpi)[\\/]dist[\\/].*\.js$/ }, ({ path }) => {
      const [, name] = /(native|webgpu|mpi)[\\/]dist[\\/]/.exec(path);
      return { contents: readFileSync(path, "utf8").replaceAll("import.meta.url", `placeOf("@sem/${name}")`) };
    });
  },
};

const PLACES = `
  const ownUrl = require("node:url").pathToFileURL(__filename).href;
  const placeOf = (name) => require("node:url").pathToFileURL(require.resolve(name)).href;`;

/** Other people's sources would triple the map. Their lines are still named. */
function dropForeignSources(file) {
  const map = JSON.parse(readFileSync(file, "utf8"));
  const sourcesContent = map.sources.map((source, k) =>
    source.includes("node_modules/") ? null : map.sourcesContent[k],
  );
  writeFileSync(file, JSON.stringify({ ...map, sourcesContent }));
}

/** The licences of the other people's packages among the bundled files, which ask to go with every copy. */
function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `${name} ${version}\n\n${readFileSync(join(folder, licence), "utf8")}`;
  });
}

rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ["src/main.ts"],
  outfile: "dist/main.cjs",
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  plugins: [ownPlace],
  define: { "import.meta.url": "ownUrl" },
  banner: { js: PLACES },
  sourcemap: true,
  // Less text compiles sooner. Names stay, for the sake of stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  // The packages are taken as they were built, not through the paths of the workspace's tsconfig.json.
  tsconfigRaw: {},
  logLevel: "warning",
  metafile: true,
});
dropForeignSources("dist/main.cjs.map");
writeFileSync("dist/third-party.txt", licencesOf(Object.keys(metafile.inputs)).join("\n\n"));

// V8 compiles a function when it is first called, so small runs of the examples decide what is kept.
const warmUp = `
  const { loadCommand } = require("./bin/load.cjs");
  const { main, keepCompiled } = loadCommand();
  (async () => {
    for (const name of ["stirrer", "direct-solve", "pcg-solve", "condensate", "wave-packet"]) {
      await main(["run", "examples/" + name + ".yaml", "--set", "axes.*.cells=2"]);
    }
    keepCompiled();
  })();`;
const { status, stderr } = spawnSync(process.execPath, ["--input-type=commonjs", "--eval", warmUp], {
  stdio: ["ignore", "ignore", "pipe"],
  timeout: 120_000,
});
if (status !== 0) console.warn(`The warm-up failed, so the command will start more slowly.\n${stderr ?? ""}`);
