import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { type InstructionSet, PACKAGE_FOLDER } from "./addon.js";

/** The compiler, and the machine that it compiles for. */
export interface Toolchain {
  /** The command, with any arguments that belong to it. */
  readonly compiler: readonly string[];
  /** Given to the compiler and the linker after our own. */
  readonly flags: readonly string[];
  readonly platform: string;
  readonly arch: string;
}

const SOURCES = join(PACKAGE_FOLDER, "csrc");

// Fused multiply-adds are allowed, but no reassociation: the range reductions and the NaN checks rely on IEEE rules.
const FLAGS = "-std=gnu11 -O2 -fPIC -fvisibility=hidden -ffp-contract=fast -fno-math-errno -Wall -Wextra -Wno-psabi";

/** GCC does not align the stack for wide vectors on Windows (its bug 54412). */
const WINDOWS_FLAGS: readonly string[] = ["-Wa,-muse-unaligned-vector-move", "-Wno-attributes"];

const LINKING: Readonly<Record<string, readonly string[]>> = {
  linux: ["-shared", "-pthread"],
  darwin: ["-bundle", "-undefined", "dynamic_lookup"],
  win32: ["-shared", "-static"],
};

const X86_FLAGS: Readonly<Record<InstructionSet, readonly string[]>> = {
  avx512: ["-mavx512f", "-mavx512dq", "-mfma", "-mf16c"],
  avx2: ["-mavx2", "-mfma", "-mf16c"],
  portable: [],
};

/** The toolchain for this machine, from `CC` and `CFLAGS` if they are set. */
export function hostToolchain(): Toolchain {
  const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);
  const { env, platform, arch } = process;
  return {
    compiler: words(env.CC || (platform === "win32" ? "gcc" : "cc")),
    flags: words(env.CFLAGS ?? ""),
    platform,
    arch,
  };
}

/** Compiles the addon into `file`, which appears whole or not at all. Returns the compiler's warnings. */
export async function compileAddon(file: string, { compiler, flags, platform, arch }: Toolchain): Promise<string> {
  let warnings = "";
  const invoke = async (...args: string[]): Promise<void> => {
    const { stderr } = await promisify(execFile)(compiler[0], [...compiler.slice(1), ...args, ...flags]);
    warnings += stderr;
  };
  const { include_dir: headers, def_paths: definitions } = createRequire(import.meta.url)("node-api-headers");
  const own = [...FLAGS.split(" "), ...(platform === "win32" ? WINDOWS_FLAGS : [])];
  const kernels = Object.entries(arch === "x64" ? X86_FLAGS : { portable: [] }).flatMap(([name, machine]) =>
    [8, 4].map((bytes) => [
      ...machine,
      `-DKERNELS=${name}_f${8 * bytes}`,
      `-DENTRY_BYTES=${bytes}`,
      join(SOURCES, "kernels", "kernels.c"),
    ]),
  );
  const others = (await readdir(SOURCES)).filter((name) => name.endsWith(".c"));
  const units = [...kernels, ...others.map((name) => ["-DNAPI_VERSION=8", "-I", headers, join(SOURCES, name)])];

  await mkdir(dirname(file), { recursive: true });
  const scratch = await mkdtemp(`${file}-`);
  try {
    const objects = units.map((_, k) => join(scratch, `${k}.o`));
    const waiting = units.entries();
    const compileSome = async (): Promise<void> => {
      for (const [k, unit] of waiting) await invoke(...own, "-c", ...unit, "-o", objects[k]);
    };
    const results = await Promise.allSettled(Array.from({ length: availableParallelism() }, compileSome));
    for (const result of results) if (result.status === "rejected") throw result.reason;
    if (platform === "win32") {
      // A DLL must be told that Node-API is in node.exe. MinGW's dlltool stands beside its compiler.
      const dlltool = compiler[0].replace(/(gcc|cc)(\.exe)?$/, "dlltool");
      objects.push(join(scratch, "node.a"));
      await promisify(execFile)(dlltool, ["-d", definitions.node_api_def, "-l", join(scratch, "node.a")]);
    }
    await invoke(...objects, ...(LINKING[platform] ?? LINKING.linux), "-lm", "-o", join(scratch, "addon.node"));
    await rename(join(scratch, "addon.node"), file);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return warnings;
}
