import { BackendError } from "@sem/core";
import { dawnAdapter, nodeProcess } from "./dawn.js";
import { LIMIT_NAMES } from "./limits.js";

const REQUEST: GPURequestAdapterOptions = { powerPreference: "high-performance" };

/**
 * The adapter that {@link webgpu} would use, for a caller who makes a device of their own. It comes from
 * `navigator.gpu`, or in Node from Dawn. With `software: false` one that runs on the CPU is refused.
 */
export async function findAdapter({ software = true }: { readonly software?: boolean } = {}): Promise<GPUAdapter> {
  const gpu: GPU | undefined = globalThis.navigator?.gpu;
  const process = nodeProcess();
  const adapter = await (gpu ? gpu.requestAdapter(REQUEST) : process && dawnAdapter(process, REQUEST, software));
  if (!adapter) {
    const mend = process
      ? `Install the GPU's driver${software ? ", or on Linux Chromium for its software adapter" : ""}`
      : "Open the page over HTTPS or on localhost, in a browser that has WebGPU switched on";
    throw new BackendError(`No WebGPU adapter was found. ${mend}, or use another backend.`);
  }
  if (!software) requireHardware(adapter.info);
  return adapter;
}

/** A new device with the adapter's own limits, which are mostly far above the defaults. */
export async function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  const requiredLimits = Object.fromEntries(LIMIT_NAMES.map((name) => [name, adapter.limits[name]]));
  try {
    return await adapter.requestDevice({ requiredLimits });
  } catch (error) {
    throw new BackendError(`The WebGPU adapter gave no device (${(error as Error).message}). Use another backend.`);
  }
}

/** Whether the adapter runs on the CPU. Not all of those call themselves a fallback. */
export function isSoftware(info?: GPUAdapterInfo): boolean {
  const names = `${info?.architecture} ${info?.description}`;
  return info?.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render/i.test(names);
}

export function describeAdapter(info?: GPUAdapterInfo): string {
  return [info?.vendor, info?.architecture, info?.description].filter(Boolean).join(", ") || "unnamed adapter";
}

export function requireHardware(info?: GPUAdapterInfo): void {
  if (!isSoftware(info)) return;
  throw new BackendError(
    `The WebGPU adapter (${describeAdapter(info)}) runs on the CPU, and software adapters were refused. ` +
      "Use a CPU backend, which is faster.",
  );
}
