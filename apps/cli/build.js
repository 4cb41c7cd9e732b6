// Bundles the command into one script, and keeps V8's compiled form of it: Node takes longer to load and compile its
// hundreds of modules than to solve a small problem.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

/** These find their binaries from their own place, which stays that of the installed package. */
const ownPlace = {
  name: "own-place",
  setup({ onLoad }) {
    onLoad({ filter: /[\\/](native|webgpu)[\\/]dist[\\/].*\.js$/ }, ({ path }) => {
      const [, name] = /(native|webgpu)[\\/]dist[\\/]/.exec(path);
      return { contents: readFileSync(path, "utf8").replaceAll("import.meta.url", `placeOf("@sem/${name}")`) };
    });
  },
};

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: ["src/main.ts"],
  outfile: "dist/main.cjs",
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  plugins: [ownPlace],
  define: { "import.meta.url": "ownUrl" },
  // Less text compiles sooner. Names stay, for the sake of stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  // The packages are taken as they were built, not through the paths of the workspace's tsconfig.json.
  tsconfigRaw: {},
  logLevel: "warning",
});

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
execFileSync(process.execPath, ["--input-type=commonjs", "--eval", warmUp], { stdio: "ignore" });
