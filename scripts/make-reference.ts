import { ROOT, run } from "./tarballs.js";

/** vitest calls this before the checks of the site, which need the generated pages of the API reference. */
export async function setup(): Promise<void> {
  await run(ROOT, ["npm", "run", "reference"]);
}
