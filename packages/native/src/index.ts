/**
 * The backend for CPUs: SIMD kernels and a thread pool in a Node-API addon.
 * @module @sem/native
 */

import { BackendError, requireInteger, requireOptions } from "@sem/core";
import { Backend, hostThreads } from "@sem/core/driver";
import { type InstructionSet, loadAddon } from "./addon.js";
import { NativeDriver } from "./driver.js";

export type { InstructionSet };

const MOST_THREADS = 1024;

/** Options of {@link native}. */
export interface NativeOptions {
  /** How many threads compute. The default is the number of CPUs that the process may use. */
  readonly threads?: number;
  /** The kernels to use. The default is the fastest that the processor has; `portable` is NEON on arm64. */
  readonly instructionSet?: InstructionSet;
}

/** The native backend, in f64 and f32. It throws a `BackendError` if the addon was not built for this machine. */
export async function native(options: NativeOptions = {}): Promise<Backend> {
  requireOptions(options, ["threads", "instructionSet"]);
  const { threads = Math.min(hostThreads(), MOST_THREADS), instructionSet } = options;
  requireInteger("threads", threads, 1, MOST_THREADS);
  const addon = loadAddon();
  const names = addon.instructionSets.map(({ name }) => name);
  const index = names.indexOf(instructionSet ?? names[0]);
  if (index < 0) throw new BackendError(`This processor has no ${instructionSet} kernels; use ${names.join(" or ")}.`);
  return new Backend(new NativeDriver(addon, index, threads));
}
