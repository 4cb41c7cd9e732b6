import { BackendError } from "@sem/core";
import { findAdapter, webgpu } from "@sem/webgpu";
import { onTestFinished, test } from "vitest";

const absence = await findAdapter().then(
  () => undefined,
  (error) => {
    if (error instanceof BackendError && !process.env.SEM_REQUIRE_ALL) return error;
    throw error;
  },
);

/** Registers tests that need an adapter, or says that they are left out. */
export function withAdapter(what: string, register: () => void) {
  if (!absence) return register();
  process.stderr.write(`Left out: ${what} on WebGPU. ${absence.message}\n`);
  test(`without an adapter, webgpu() fails in the same way (${what})`, async ({ expect }) => {
    await expect(webgpu()).rejects.toThrow(absence.message);
  });
}

/** A backend that lasts for one test. */
export async function start(options?) {
  const backend = await webgpu(options);
  onTestFinished(() => backend.dispose());
  return backend;
}

/** A device with WebGPU's default limits. */
export async function defaultDevice() {
  return (await findAdapter()).requestDevice();
}

export const f32 = (...shape: number[]) => ({ shape, precision: "f32" as const });

export async function filled(backend, shape: number[], values: ArrayLike<number>, complex = false) {
  const field = backend.field(f32(...shape), { complex });
  await field.write(values);
  return field;
}

/** Seeded numbers in [−1, 1), exact in f32. */
export function noise(count: number, seed: number) {
  let state = seed;
  return Float64Array.from({ length: count }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (state >> 8) / 2 ** 23;
  });
}
