/** Compiles csrc/binding.c with the site's `mpicc`, once for each MPI, and loads it. */
import { execFileSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { constants, homedir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { BackendError } from "@sem/core";

/** The functions of csrc/binding.c. Each returns when its communication is done. */
export interface Binding {
  /** Gives the rank, the number of ranks, and the number on this machine. */
  start(): [number, number, number];
  /** Message k has `arrays[k]` and four `words`: peer, stride, rows and run, in bytes. The first ones are received. */
  exchange(arrays: readonly Uint8Array[], words: Int32Array, receives: number): void;
  /** Each rank has filled its own part of `bytes`, and gets the others'. */
  allgather(bytes: Uint8Array, starts: Int32Array, counts: Int32Array): void;
  /** Gives, as 0 or 1, whether all ranks left in time, and whether this is the lowest that failed. */
  leave(failed: boolean, seconds: number): [number, number];
  finalize(): void;
  abort(code: number): void;
}

const FLAGS = "-std=gnu11 -O2 -fPIC -fvisibility=hidden -Wall -Wextra -DNAPI_VERSION=8";
const LINKING = process.platform === "darwin" ? ["-bundle", "-undefined", "dynamic_lookup"] : ["-shared"];

export function loadBinding(): Binding {
  const file = compiled(process.env.MPICC || "mpicc");
  const module = { exports: {} };
  try {
    // An MPI's plugins look for its symbols in the whole process.
    process.dlopen(module, file, constants.dlopen.RTLD_NOW | constants.dlopen.RTLD_GLOBAL);
  } catch (error) {
    throw new BackendError(`The MPI binding did not load (${(error as Error).message}). Load your MPI's module first.`);
  }
  return module.exports as Binding;
}

function compiled(compiler: string): string {
  const source = fileURLToPath(new URL("../csrc/binding.c", import.meta.url));
  const invoke = (...args: string[]): string => {
    try {
      return execFileSync(compiler, args, { encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
    } catch (error) {
      const { code, stderr } = error as NodeJS.ErrnoException & { stderr?: string };
      const cause = code === "ENOENT" ? `${compiler} was not found` : `${compiler} failed (${stderr?.trim() || code})`;
      throw new BackendError(
        `${cause}. Install an MPI with its headers (on Debian, openmpi-bin and libopenmpi-dev), load your ` +
          "cluster's MPI module, or name its C compiler in MPICC.",
      );
    }
  };
  // The compiler's own command line tells one MPI from another. Cray's wrapper has none to show.
  let identity = compiler;
  try {
    identity += invoke("-show");
  } catch {
    identity += invoke("--version");
  }
  const hash = createHash("sha256").update(readFileSync(source)).update(identity).digest("hex").slice(0, 16);
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const file = join(cache, "sem", `mpi-${process.arch}-${hash}.node`);
  if (existsSync(file)) return file;
  // Several ranks may compile at once.
  const partial = `${file}.${randomUUID()}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const { include_dir: headers } = createRequire(import.meta.url)("node-api-headers");
    invoke(...FLAGS.split(" "), "-I", headers, source, ...LINKING, "-o", partial);
    renameSync(partial, file);
    return file;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new BackendError(`${dirname(file)} cannot hold the MPI binding; name a writable folder in XDG_CACHE_HOME.`);
  } finally {
    if (existsSync(partial)) rmSync(partial);
  }
}
