/** The install step: keeps a binary of the tarball's if it loads, else compiles one, else warns. It never fails. */
import { spawnSync } from "node:child_process";
import { compileForHost } from "./host-addon.js";

/** node-gyp-build prefers this folder to the binaries of the tarball. */
const COMPILED = "build/Release/sem.node";

/** Tried in a process of its own, as a binary for another system can crash the one that loads it. */
function addonLoads(): boolean {
  const trial = "import(process.argv[1]).then(({ loadAddon }) => loadAddon())";
  const module = new URL("addon.js", import.meta.url).href;
  return spawnSync(process.execPath, ["--eval", trial, module], { stdio: "ignore" }).status === 0;
}

if (!(addonLoads() || ((await compileForHost(COMPILED)) && addonLoads()))) {
  process.stderr.write(
    "Warning: @sem/native has no addon for this machine, so the sem command will use the slower Wasm backend. " +
      'With a C compiler at hand, run "npm rebuild @sem/native".\n',
  );
}
