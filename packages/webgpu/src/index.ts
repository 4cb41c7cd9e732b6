/**
 * The backend for GPUs, in browsers and in Node.
 * @module @sem/webgpu
 */

import { InputError, requireOptions, requirePositive } from "@sem/core";
import { hostMemory } from "@sem/core/driver";
import { autotune } from "./autotune.js";
import { WebGpuBackend } from "./backend.js";
import { describeAdapter, findAdapter, isSoftware, requestDevice, requireHardware } from "./device/adapter.js";
import { destroyAtExit } from "./device/dawn.js";
import { checkLimits, type Limits, limitsOf } from "./device/limits.js";
import { Queue } from "./device/queue.js";
import { checkedTiles, type Tiles } from "./products/tiles.js";

export type { Trial } from "./autotune.js";
export type { FieldChunk, Setup, WebGpuBackend } from "./backend.js";
export type { Activity, KernelActivity } from "./device/activity.js";
export { findAdapter } from "./device/adapter.js";
export type { Limits } from "./device/limits.js";
export type { Tiles } from "./products/tiles.js";

/** Options of {@link webgpu}. */
export interface WebGpuOptions {
  /** A device to borrow, which disposal leaves alive. By default the backend requests one, and destroys it. */
  readonly device?: GPUDevice;
  /** Whether an adapter that runs on the CPU will do (true). */
  readonly software?: boolean;
  /** Limits to keep to, where they are below the device's. */
  readonly limits?: Partial<Limits>;
  /** Tile sizes, or `"tune"` to time some and take the fastest. By default hardware is tuned and software is not. */
  readonly tiles?: Partial<Tiles> | "tune";
  /** The bytes that fields may take. WebGPU does not tell a GPU's memory, so the default is that of the host. */
  readonly memory?: number;
}

/** The backend for GPUs, in f32. Throws a `BackendError` if there is no adapter. */
export async function webgpu(options: WebGpuOptions = {}): Promise<WebGpuBackend> {
  checkOptions(options);
  const { device: borrowed, software: acceptsSoftware = true, memory = hostMemory() } = options;
  const adapter = borrowed ? undefined : await findAdapter({ software: acceptsSoftware });
  const device = borrowed ?? (await requestDevice(adapter as GPUAdapter));
  destroyAtExit(device);
  const info = adapter?.info ?? device.adapterInfo;
  if (!acceptsSoftware) requireHardware(info);
  const software = isSoftware(info);
  const queue = new Queue(device, limitsOf(device, options.limits), software);
  const dispose = (): void => queue.close(() => borrowed ?? device.destroy());
  try {
    const { tiles: wanted = software ? {} : "tune" } = options;
    const trials = wanted === "tune" ? await autotune(queue, software) : [];
    const tiles = wanted === "tune" ? trials[0].tiles : checkedTiles(wanted, queue.limits);
    await queue.idle();
    const setup = { adapter: describeAdapter(info), software, tiles, trials };
    const backend = new WebGpuBackend(device, queue, setup, memory, dispose);
    backend.takeActivity();
    return backend;
  } catch (error) {
    dispose();
    throw error;
  }
}

function checkOptions(options: WebGpuOptions): void {
  requireOptions(options, ["device", "software", "limits", "tiles", "memory"]);
  const { device, software = true, limits = {}, tiles = {}, memory } = options;
  if (device !== undefined && typeof device?.createBuffer !== "function") {
    throw new InputError("device", "is not a GPUDevice; give what an adapter's requestDevice() resolves to.");
  }
  if (typeof software !== "boolean") throw new InputError("software", `is ${software}; use true or false.`);
  if (tiles !== "tune" && typeof tiles !== "object") {
    throw new InputError("tiles", `is ${tiles}; give sizes such as { rows: 64 }, or "tune".`);
  }
  if (!limits || typeof limits !== "object") {
    throw new InputError("limits", `is ${limits}; give limits such as { maxBufferSize: 1e6 }.`);
  }
  checkLimits(limits);
  if (memory !== undefined) requirePositive("memory", memory);
}
