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

  // A buffer holds 25 numbers, or more where the fields are so large that this would take minutes.
  describe("with fields split over many buffers", () => {
    const bytesFor = (name: string) =>
      /millions|long axis|many lines|16-bit tie/.test(name)
        ? 2 ** 14
        : /^transforms|vectors|maxima/.test(name)
          ? 2000
          : 100;
    const limits = { maxStorageBufferBindingSize: 0, maxComputeWorkgroupsPerDimension: 2 };
    testBackend(
      async () => webgpu({ device: await shared, limits }),
      (name, body) =>
        test(name, () => {
          limits.maxStorageBufferBindingSize = bytesFor(name);
          return body();
        }),
    );
  });
});
