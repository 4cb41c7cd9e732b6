/** The build step: compiles the addon for this machine, to where a tarball holds it and node-gyp-build looks for it. */
import { compileForHost } from "./host-addon.js";

if (!(await compileForHost(`prebuilds/${process.platform}-${process.arch}/sem.napi.node`))) process.exitCode = 1;
