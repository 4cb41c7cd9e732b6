import { existsSync } from "node:fs";

// Only a checkout has the sources. There dist may not exist yet, and the build compiles the addon.
if (!existsSync(new URL("src", import.meta.url))) await import("./dist/install.js");
