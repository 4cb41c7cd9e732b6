import { join } from "node:path";
import { PACKAGE_FOLDER } from "./addon.js";
import { compileAddon, hostToolchain } from "./compile.js";

/** Compiles the addon for this machine, to a path within the package. If it cannot, it prints why and gives false. */
export async function compileForHost(path: string): Promise<boolean> {
  const toolchain = hostToolchain();
  try {
    process.stderr.write(await compileAddon(join(PACKAGE_FOLDER, path), toolchain));
    return true;
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    const mend = `The C compiler "${toolchain.compiler[0]}" was not found. Install GCC or Clang, or name one in CC.`;
    process.stderr.write(`${missing ? mend : (error as Error).message}\n`);
    return false;
  }
}
