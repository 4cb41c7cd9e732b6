import { add, along, BackendError, call, MemoryError, mul } from "@sem/core";
import { webgpu } from "@sem/webgpu";
import { expect, onTestFinished, test } from "vitest";
import { defaultDevice, f32, filled, noise, start, withAdapter } from "./support.js";

async function borrowed(options = {}) {
  const device = await defaultDevice();
  onTestFinished(() => device.destroy());
  return { device, backend: await start({ device, ...options }) };
}

/** Reads a buffer as a renderer's own code would. */
async function contents(device, buffer, count) {
  const staging = device.createBuffer({ size: 4 * count, usage: 1 | 8 });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, 0, staging, 0, 4 * count);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(1);
  return [...new Float32Array(staging.getMappedRange())];
}

test.each([
  [{ tile: {} }, "tile: is not an option"],
  [{ device: {} }, "device: is not a GPUDevice"],
  [{ software: "no" }, "software: is no"],
  [{ tiles: "auto" }, "tiles: is auto"],
  [{ limits: { maxBuffers: 1 } }, "limits.maxBuffers: is unknown"],
  [{ limits: { maxStorageBuffersPerShaderStage: 2 } }, "at least 6"],
  [{ memory: 0 }, "memory: is 0"],
])("refuses %j", (options, message) => expect(webgpu(options)).rejects.toThrow(message));

withAdapter("devices and their faults", () => {
  test("a renderer on the same device sees enqueued work in the field's buffers", async () => {
    const { device, backend } = await borrowed({ limits: { maxBufferSize: 28 } });
    const field = await filled(
      backend,
      [3, 3],
      Array.from({ length: 18 }, (_, k) => k),
      true,
    );
    backend.kernel(field, { assign: [[field, call("conj", field)]] }).run();
    const chunks = backend.buffers(field);
    expect(chunks).toMatchObject([
      { offset: 0, count: 6 },
      { offset: 6, count: 3 },
    ]);
    expect(await contents(device, chunks[1].real, 3)).toEqual([12, 14, 16]);
    expect(await contents(device, chunks[1].imaginary, 3)).toEqual([-13, -15, -17]);
    const other = await start({ device });
    expect(() => other.buffers(field)).toThrow("is not a field of this backend");
  });

  test("a borrowed device outlives the backend, and keeps its own errors", async () => {
    const { device, backend } = await borrowed();
    device.pushErrorScope("validation");
    const field = await filled(backend, [2], [1, 2]);
    device.createBuffer({ size: 4, usage: 0 });
    expect([...(await field.read())]).toEqual([1, 2]);
    expect(await device.popErrorScope()).not.toBeNull();
    backend.dispose();
    expect([...(await (await filled(await start({ device }), [1], [3])).read())]).toEqual([3]);
  });

  test("a read that is under way survives disposal, which then destroys the device", async () => {
    const backend = await start();
    const reading = (await filled(backend, [2], [1, 2])).read();
    backend.dispose();
    expect([...(await reading)]).toEqual([1, 2]);
    expect((await backend.device.lost).reason).toBe("destroyed");
  });

  test("a validation error rejects every later promise", async () => {
    const backend = await start();
    const [field, other] = [await filled(backend, [2], [1, 2]), await filled(backend, [2], [3, 4])];
    backend.buffers(field)[0].real.destroy();
    backend.kernel(field, { assign: [[other, field]] }).run();
    await expect(other.read()).rejects.toThrow(/WebGPU refused a command.*destroyed/s);
    await expect(backend.idle()).rejects.toThrow(BackendError);
    await expect(backend.kernel(other, { sums: { other } }).reduce()).rejects.toThrow(BackendError);
  });

  test.each(["read", "reduce", "idle", "start"])("a lost device rejects: %s", async (call) => {
    const { device, backend } = await borrowed();
    const field = await filled(backend, [2], [1, 2]);
    device.destroy();
    const calls = {
      read: () => field.read(),
      reduce: () => backend.kernel(field, { sums: { field } }).reduce(),
      idle: () => backend.idle(),
      start: () => webgpu({ device }),
    };
    await expect(calls[call]()).rejects.toThrow("device was lost");
  });

  test("running out of memory is a MemoryError", async () => {
    const backend = await start({ memory: 1000 });
    expect(() => backend.field(f32(251))).toThrow(MemoryError);
    if (!backend.setup.adapter.includes("swiftshader")) return;
    // SwiftShader pads a buffer, so it cannot allocate the largest one that its limits allow.
    const { device } = backend;
    const createBuffer = device.createBuffer.bind(device);
    device.createBuffer = (descriptor) => createBuffer({ ...descriptor, size: device.limits.maxBufferSize });
    const field = backend.field(f32(2));
    device.createBuffer = createBuffer;
    await expect(field.read()).rejects.toThrow(MemoryError);
  });

  test("a matrix beyond the largest binding is a MemoryError", async () => {
    const { backend } = await borrowed();
    const rows = 2 ** 25;
    const [values, columnIndex] = [new Float64Array(0), new Int32Array(0)];
    const matrix = { rows, columns: 1, values, columnIndex, rowStart: new Int32Array(rows + 1) };
    expect(() => backend.product(f32(1), { axis: 0, matrix })).toThrow("binds at most 134217728");
  });

  test("a field beyond the default binding works, in short submissions", async () => {
    const { backend } = await borrowed();
    const field = backend.field(f32(2, 4100, 4100));
    const ramp = Float64Array.from({ length: 4100 }, (_, k) => k);
    backend.kernel(field, { assign: [[field, add(along(0, Float64Array.of(0, 1)), mul(2, along(2, ramp)))]] }).run();
    backend
      .product(field, { axis: 0, matrix: { rows: 2, columns: 2, values: Float64Array.of(0, 1, 2, 0) } })
      .apply(field);
    expect(backend.buffers(field)).toHaveLength(2);
    expect([...(await field.read({ offset: 4100 ** 2 - 2, count: 4 }))]).toEqual([8197, 8199, 0, 4]);
    // On a software adapter even the filling of one buffer is too long for one submission.
    expect(backend.takeActivity().kernels.pointwise.dispatches).toBe(backend.setup.software ? 4 : 2);
  });

  test("software: false refuses exactly the software adapters", async () => {
    const { device, backend } = await borrowed();
    for (const options of [{ software: false }, { software: false, device }]) {
      if (backend.setup.software) await expect(start(options)).rejects.toThrow(BackendError);
      else expect((await start(options)).setup.software).toBe(false);
    }
  });

  test("there is no f64", async () => {
    const backend = await start();
    expect(() => backend.field({ shape: [1], precision: "f64" })).toThrow(BackendError);
  });

  test("the autotuning takes the fastest candidate, and every candidate multiplies rightly", async () => {
    const { device, backend } = await borrowed({ tiles: "tune" });
    const { tiles, trials } = backend.setup;
    expect(trials).toHaveLength(5);
    expect(trials.find((trial) => trial.tiles === tiles)?.seconds).toBe(Math.min(...trials.map((t) => t.seconds)));
    const n = 127;
    const [entries, input] = [noise(n * n, 1), noise(n * n, 2)];
    const values = entries.map((entry, k) => entry + entries[n * n - 1 - k]);
    const product = (entry) =>
      input.map((_, k) => input.subarray(0, n).reduce((sum, _, j) => sum + entry(Math.floor(k / n), k % n, j), 0));
    const half = product((row, column, j) => values[row * n + j] * input[j * n + column]);
    const exact = product((row, column, j) => values[column * n + j] * half[row * n + j]);
    const matrix = { rows: n, columns: n, values };
    for (const sizes of [...trials.map((trial) => trial.tiles), { rows: 40, lines: 24, depth: 200, threadRows: 8 }]) {
      const tiled = await start({ device, tiles: sizes });
      const field = await filled(tiled, [n, n], input);
      tiled.transform(field, { forward: [matrix, matrix] }).apply(field);
      const errors = (await field.read()).map((value, k) => Math.abs(value - exact[k]));
      expect(Math.max(...errors)).toBeLessThan(2e-4);
    }
  });

  test.each([
    [{ rows: 12 }, "multiple of 8"],
    [{ threadRows: 2 }, "4 or 8"],
    [{ rows: 256, lines: 256 }, "4096 threads"],
    [{ width: 8 }, "tiles.width: is unknown"],
  ])("refuses the tiles %j", (tiles, message) => expect(webgpu({ tiles })).rejects.toThrow(message));
});
