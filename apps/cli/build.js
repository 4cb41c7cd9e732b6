// Bundles the command into one file: Node takes longer to load its hundreds of modules than to solve a small problem.
import { build } from "esbuild";

await build({
  entryPoints: ["src/main.ts"],
  outfile: "dist/main.js",
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20",
  // Backends are loaded when they are chosen, and must share one copy of core's classes with the command.
  external: ["@sem/core", "@sem/cpu-reference", "@sem/native", "@sem/wasm", "@sem/webgpu"],
  // commander and yaml are CommonJS, and require Node's own modules.
  banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  // Less text compiles sooner. Names stay, for the sake of stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  // The packages are taken as they were built, not through the paths of the workspace's tsconfig.json.
  tsconfigRaw: {},
  logLevel: "warning",
});
