import { type Field, InputError } from "@sem/core";
import { Backend } from "@sem/core/driver";
import type { Trial } from "./autotune.js";
import { type Activity, noActivity } from "./device/activity.js";
import type { Plane } from "./device/plane.js";
import type { Queue } from "./device/queue.js";
import { gpuDriver } from "./driver.js";
import type { Tiles } from "./products/tiles.js";

const FIELDS_IN_USE = new WeakMap<GPUBuffer, Field>();

/** A run of a field's nodes, in C order, as f32 from the start of a buffer. */
export interface FieldChunk {
  /** The index of its first node. */
  readonly offset: number;
  /** The number of its nodes. */
  readonly count: number;
  /** The real parts. Its usage is STORAGE, VERTEX, COPY_SRC and COPY_DST. */
  readonly real: GPUBuffer;
  /** The imaginary parts, if the field is complex. */
  readonly imaginary?: GPUBuffer;
}

/** What a backend runs on, and how. */
export interface Setup {
  /** The names that the adapter gives for itself. */
  readonly adapter: string;
  /** Whether the adapter runs on the CPU. */
  readonly software: boolean;
  /** The tile sizes in use. */
  readonly tiles: Tiles;
  /** What the autotuning measured, the fastest first. Empty if there was none. */
  readonly trials: readonly Trial[];
}

/** A backend on a WebGPU device. {@link webgpu} creates it. */
export class WebGpuBackend extends Backend {
  /** The device, which a renderer may share. */
  readonly device: GPUDevice;
  /** The adapter and the tile sizes. */
  readonly setup: Setup;
  readonly #queue: Queue;

  /** @internal */
  constructor(device: GPUDevice, queue: Queue, setup: Setup, memory: number, dispose: () => void) {
    super(gpuDriver(queue, setup.tiles, memory, dispose));
    this.device = device;
    this.setup = setup;
    this.#queue = queue;
  }

  /**
   * The buffers of a field, which last as long as it does: one chunk, unless the field is split. The call submits all
   * enqueued work, so that whatever the caller submits next sees the result. Call it for each frame.
   */
  buffers(field: Field): FieldChunk[] {
    if (field?.backend !== this) throw new InputError("field", "is not a field of this backend; use one that is.");
    const [real, imaginary] = field.planes as readonly [Plane, Plane?];
    // The caller may keep the buffers alone, and the collector would then free them with the field.
    FIELDS_IN_USE.set(real.chunks[0], field);
    this.#queue.flush();
    return real.chunks.map((buffer, k) => {
      const offset = k * real.chunkLength;
      const count = Math.min(real.chunkLength, real.size - offset);
      return { offset, count, real: buffer, imaginary: imaginary?.chunks[k] };
    });
  }

  /** The counts of the work that was enqueued since the last call. */
  takeActivity(): Activity {
    const { activity } = this.#queue;
    this.#queue.activity = noActivity();
    return activity;
  }
}
