/**
 * The backend for any browser or CPU: WebAssembly SIMD kernels on worker threads.
 * @module @sem/wasm
 */

import { BackendError, requireInteger, requireOptions } from "@sem/core";
import { Backend, hostMemory, hostThreads } from "@sem/core/driver";
import { WasmDriver } from "./driver.js";
import { Crew } from "./runtime/crew.js";
import { detectFusion } from "./runtime/features.js";
import { Heap, MOST_BYTES } from "./runtime/heap.js";
import { canSpawn } from "./runtime/spawn.js";

const MOST_THREADS = 256;
/** Each worker takes time and memory to start, and more than these seldom pay within 4 GiB. */
const MOST_DEFAULT_THREADS = 16;
const LEAST_BYTES = 2 ** 20;

/** Options of {@link wasm}. */
export interface WasmOptions {
  /**
   * How many threads compute. With 1 it is the calling thread; more are workers. The default is the number of CPUs, up
   * to 16. Where {@link WasmFeatures.threads} is false, it is always 1.
   */
  readonly threads?: number;
  /** The bytes that the WebAssembly memory may grow to. The default is 4 GiB, or what the machine has free if less. */
  readonly memory?: number;
}

/** What the engine offers beyond SIMD. */
export interface WasmFeatures {
  /** Whether it has the multiply-add of relaxed SIMD. */
  readonly fma: boolean;
  /** Whether workers can share memory: in Node, and in pages that are cross-origin isolated. */
  readonly threads: boolean;
}

/** What {@link wasm} will use here. It throws a `BackendError` if WebAssembly with SIMD does not run. */
export function wasmFeatures(): WasmFeatures {
  return { fma: detectFusion() !== "none", threads: canSpawn() };
}

/** The WebAssembly backend, in f64 and f32. It throws a `BackendError` if WebAssembly with SIMD does not run. */
export async function wasm(options: WasmOptions = {}): Promise<Backend> {
  requireOptions(options, ["threads", "memory"]);
  const {
    threads = Math.min(hostThreads(), MOST_DEFAULT_THREADS),
    memory = Math.max(Math.floor(Math.min(hostMemory(), MOST_BYTES)), LEAST_BYTES),
  } = options;
  requireInteger("threads", threads, 1, MOST_THREADS);
  requireInteger("memory", memory, LEAST_BYTES, MOST_BYTES);
  const fusion = detectFusion();
  if (threads > 1 && canSpawn()) {
    const heap = new Heap(memory, true);
    const crew = new Crew(heap);
    try {
      await crew.start(threads);
      return new Backend(new WasmDriver({ fusion, threads }, heap, crew));
    } catch (cause) {
      if (options.threads !== undefined) {
        throw new BackendError(`The wasm backend's workers did not start (${cause}). Use threads: 1.`, { cause });
      }
    }
  }
  return new Backend(new WasmDriver({ fusion, threads: 1 }, new Heap(memory, false)));
}
