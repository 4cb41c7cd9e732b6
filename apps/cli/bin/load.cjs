const { existsSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const SCRIPT = join(__dirname, "../dist/main.cjs");
// V8 checks its own version in a compiled form, but not the machine that made it.
const COMPILED = join(__dirname, `../dist/main.${process.platform}-${process.arch}.v8`);

/** Loads the bundle. V8 ignores a compiled form that another version of it has made. */
exports.loadCommand = () => {
  // Node applies a source map only to a file that it has loaded itself.
  if (process.sourceMapsEnabled) return { main: require(SCRIPT).main, keepCompiled: () => {} };
  const source = `(function (module, require, __filename) {${readFileSync(SCRIPT, "utf8")}\n})`;
  const cachedData = existsSync(COMPILED) ? readFileSync(COMPILED) : undefined;
  // The compiled form keeps this name, and is published, so the name is no path.
  const script = new Script(source, { filename: "@sem/cli/dist/main.cjs", cachedData });
  const bundle = {};
  script.runInThisContext()(bundle, require, SCRIPT);
  return { main: bundle.exports.main, keepCompiled: () => writeFileSync(COMPILED, script.createCachedData()) };
};
