/** The worker's backends, each started when it is first needed. */
import { type Backend, BackendError } from "@sem/core";
import { wasm } from "@sem/wasm";
import { type WebGpuBackend, webgpu } from "@sem/webgpu";
import type { BackendChoice } from "../messages.js";

/** For each backend. A tab that asks for more is likely to be closed by its browser. */
const MEMORY = 2e9;

let cpu: Backend | undefined;
let gpu: WebGpuBackend | undefined;

/** The Wasm backend. */
export async function hostBackend(): Promise<Backend> {
  cpu ??= await wasm({ memory: MEMORY });
  return cpu;
}

/** The WebGPU backend if the choice comes to it. A choice by hand accepts a software adapter. */
export async function deviceBackend(choice: BackendChoice): Promise<WebGpuBackend | undefined> {
  if (choice === "wasm") return undefined;
  // A device that was lost, or ran out of memory, fails for ever.
  await gpu?.idle().catch(() => {
    gpu?.dispose();
    gpu = undefined;
  });
  try {
    gpu ??= await webgpu({ software: choice === "webgpu", memory: MEMORY });
  } catch (error) {
    if (choice === "webgpu" || !(error instanceof BackendError)) throw error;
  }
  return choice === "auto" && gpu?.setup.software ? undefined : gpu;
}

/** What to call a backend on the page. */
export function backendName(device: WebGpuBackend | undefined): string {
  if (!device) return "Wasm";
  return device.setup.software ? "WebGPU (software adapter)" : `WebGPU (${device.setup.adapter})`;
}
