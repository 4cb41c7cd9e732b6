import { testBackend } from "@sem/backend-kit";
import { webgpu } from "@sem/webgpu";
import { afterAll, describe, test } from "vitest";
import { defaultDevice, withAdapter } from "./support.js";

withAdapter("the conformance suite", () => {
  describe("at the adapter's limits", () => testBackend(() => webgpu(), test));

  // Dawn compiles a shader once for each device, so these share one.
  const shared = defaultDevice();
  afterAll(async () => (await shared).destroy());

  describe("at the default limits", () => testBackend(async () => webgpu({ device: await shared }), test));

  describe("with fields split into buffers of 25 numbers", () => {
    const limits = {
      maxStorageBufferBindingSize: 100,
      maxStorageBuffersPerShaderStage: 6,
      maxComputeWorkgroupsPerDimension: 2,
    };
    testBackend(async () => webgpu({ device: await shared, limits }), test);
  });
});
