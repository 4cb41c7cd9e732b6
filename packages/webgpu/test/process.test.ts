import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readdir, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { SOURCES } from "../../../vitest.config.js";
import { withAdapter } from "./support.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
let folder = "";

// The bundle is made for browsers. One copy of it can find Dawn, and the other cannot.
beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), "sem-webgpu-"));
  for (const copy of ["bare", "full"]) {
    const rolldownOptions = { input: here("application.ts"), output: { entryFileNames: "application.mjs" } };
    await build({
      configFile: false,
      logLevel: "error",
      resolve: { alias: SOURCES },
      build: { outDir: join(folder, copy), modulePreload: false, rolldownOptions },
    });
  }
  await mkdir(join(folder, "full/node_modules"));
  await symlink(here("../node_modules/webgpu"), join(folder, "full/node_modules/webgpu"), "junction");
});
afterAll(() => rm(folder, { recursive: true }));

/** Resolves only if the process exits by itself, with status 0. */
function run(copy, ending = "", env = {}) {
  // pnpm puts every installed package on NODE_PATH.
  const options = { cwd: join(folder, copy), timeout: 60_000, env: { ...process.env, NODE_PATH: "", ...env } };
  return promisify(execFile)(process.execPath, ["application.mjs", ending], options);
}

test("a bundler leaves Dawn out, and its absence is explained", async () => {
  expect(await readdir(join(folder, "bare"))).toEqual(["application.mjs"]);
  expect((await run("bare")).stdout).toMatch(/^BackendError: .*npm install webgpu/);
});

withAdapter("whole processes", () => {
  test.each(["dispose", "keep", "exit"])("the process ends cleanly: %s", async (ending) => {
    expect((await run("full", ending)).stdout).toBe("2000\n");
  });

  if (process.platform === "linux") {
    test("a chosen Vulkan driver that gives no adapter is not replaced", async () => {
      const missing = join(folder, "missing.json");
      const { stdout } = await run("full", "", { VK_ICD_FILENAMES: missing, VK_DRIVER_FILES: missing });
      expect(stdout).toMatch(/^BackendError: No WebGPU adapter was found/);
    });

    test("an installed driver that gives no adapter is passed over", async () => {
      await mkdir(join(folder, "vulkan/icd.d/broken.json"), { recursive: true });
      expect((await run("full", "", { XDG_CONFIG_HOME: folder })).stdout).toBe("2000\n");
    });
  }
});
