import { existsSync } from "node:fs";

// Only a checkout has this file. There dist may not exist yet, and the build compiles the addon.
if (!existsSync(new URL("tsconfig.json", import.meta.url))) await import("./dist/install.js");
