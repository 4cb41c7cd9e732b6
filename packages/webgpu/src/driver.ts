import { type Driver, sizeOf } from "@sem/core/driver";
import { HalfPlane, Plane } from "./device/plane.js";
import type { Queue } from "./device/queue.js";
import { planProduct, planTransform } from "./products/plan.js";
import { Sweep } from "./products/sweep.js";
import type { Tiles } from "./products/tiles.js";
import { GpuProgram } from "./programs/program.js";

/** A fused multiplier finds λ from the index of a line, which is a u32. */
const MOST_LINES = 2 ** 32;

/** The contract, on one queue. */
export function gpuDriver(queue: Queue, tiles: Tiles, memory: number, dispose: () => void): Driver<Plane> {
  return {
    name: "webgpu",
    precisions: ["f32"],
    halfFormats: ["f16", "bf16"],
    memory,
    allocate: ({ shape }, storage) => (storage ? new HalfPlane(queue, shape, storage) : new Plane(queue, shape)),
    release: (plane) => plane.release(),
    write: (plane, offset, values) => plane.write(offset, values as Float32Array),
    read: (plane, offset, count) => plane.read(offset, count),
    idle: () => queue.idle(),
    prepareProgram: (program) => new GpuProgram(queue, program),
    prepareProduct(spec) {
      const sweep = new Sweep(queue, [planProduct(spec, tiles, queue.limits)]);
      return { run: (input, output) => sweep.run([input], [output]), dispose: () => sweep.dispose() };
    },
    prepareTransform(spec) {
      if (sizeOf(spec.shape) < MOST_LINES) return new Sweep(queue, planTransform(spec, tiles, queue.limits));
      return undefined;
    },
    dispose,
  };
}
