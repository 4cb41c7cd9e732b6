/** Runs the addon's tests on a build with AddressSanitizer and UBSan. It needs Linux, GCC and a built workspace. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { compileAddon } from "../packages/native/src/compile.js";

const FLAGS = "-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer";
const LOADED = `
  import { readFileSync } from "node:fs";
  import { native } from "./packages/native/dist/index.js";
  (await native()).dispose();
  process.stdout.write(readFileSync("/proc/self/maps"));`;

const cwd = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "sem-sanitized-"));
try {
  const { platform, arch } = process;
  const addon = join(folder, "prebuilds", `${platform}-${arch}`, "sem.napi.node");
  await compileAddon(addon, { compiler: ["gcc"], flags: FLAGS.split(" "), platform, arch });
  const log = `log_path=${join(folder, "report")}`;
  const env = {
    ...process.env,
    // node-gyp-build looks for the binary where this names.
    "@SEM/NATIVE_PREBUILD": folder,
    LD_PRELOAD: execFileSync("gcc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim(),
    // Node itself frees little at exit, and some tests ask for more memory than there is.
    ASAN_OPTIONS: `detect_leaks=0:allocator_may_return_null=1:${log}`,
    UBSAN_OPTIONS: `print_stacktrace=1:${log}`,
  };
  const maps = execFileSync(process.execPath, ["--input-type=module", "-e", LOADED], { cwd, env, encoding: "utf8" });
  if (!maps.includes(addon)) throw new Error("The sanitized addon is not the one that loads.");
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "packages/native"];
  const { status } = spawnSync(process.execPath, vitest, { cwd, env, stdio: "inherit" });
  const reports = readdirSync(folder)
    .filter((name) => name.startsWith("report"))
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .filter((report) => /ERROR|runtime error/.test(report));
  for (const report of reports) console.error(report);
  process.exitCode = Number(status !== 0 || reports.length > 0);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
