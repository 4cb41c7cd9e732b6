/** The build step: compiles the addon for this machine, to where node-gyp-build looks for it. */
import { join } from "node:path";
import { PACKAGE_FOLDER } from "./addon.js";
import { compileAddon, hostToolchain } from "./compile.js";

const toolchain = hostToolchain();
const file = join(PACKAGE_FOLDER, "prebuilds", `${toolchain.platform}-${toolchain.arch}`, "sem.napi.node");
try {
  process.stderr.write(await compileAddon(file, toolchain));
} catch (error) {
  const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
  const mend = `The C compiler "${toolchain.compiler[0]}" was not found. Install GCC or Clang, or name one in CC.`;
  process.stderr.write(`${missing ? mend : (error as Error).message}\n`);
  process.exitCode = 1;
}
