import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Owned } from "@sem/core";
import type { Runner } from "./race.js";

/** How to start a script of peers/. `PYTHON` names the interpreter. */
export function python(script: string, threads: number): { command: string[]; env: NodeJS.ProcessEnv } {
  // These two, where they are set, pin OpenBLAS to older kernels and a smaller cache.
  const { OPENBLAS_CORETYPE: _, OPENBLAS_L2_SIZE: __, ...inherited } = process.env;
  const env = { ...inherited, OPENBLAS_NUM_THREADS: `${threads}`, OMP_NUM_THREADS: `${threads}` };
  const file = fileURLToPath(new URL(`../peers/${script}`, import.meta.url));
  return { command: [process.env.PYTHON ?? "python3", "-B", file], env };
}

/** A job of peers/numpy_peer.py, in a Python process of its own. */
export function numpyPeer(name: string, job: object, threads: number): Runner & Owned {
  const { command, env } = python("numpy_peer.py", threads);
  const child = spawn(command[0], [...command.slice(1), JSON.stringify({ name, ...job })], {
    env,
    stdio: ["pipe", "pipe", "inherit"],
  });
  // A failure shows as the end of the output.
  for (const emitter of [child, child.stdin]) emitter.on("error", () => {});
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    run: async () => {
      child.stdin.write("\n");
      const { done, value } = await lines.next();
      if (done)
        throw new Error("The NumPy peer did not run. Install python3 with numpy and scipy, or name one in PYTHON.");
      return JSON.parse(value);
    },
    dispose: () => child.kill(),
  };
}
