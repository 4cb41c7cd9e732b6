/** Stands in for the CPU backends in the tests of solvers, which so run under the debugging wrapper. */
import { debugBackend } from "@sem/backend-kit";
import type { Backend } from "@sem/core";
import { cpuReference as plainReference } from "../packages/cpu-reference/src/index.js";
import { type NativeOptions, native as plainNative } from "../packages/native/src/index.js";

export async function cpuReference(): Promise<Backend> {
  return debugBackend(await plainReference());
}

export async function native(options?: NativeOptions): Promise<Backend> {
  return debugBackend(await plainNative(options));
}
