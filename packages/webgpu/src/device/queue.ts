import { MemoryError } from "@sem/core";
import { type Activity, type Cost, noActivity, record } from "./activity.js";
import { Batch, type Launch, PARAMETER_BYTES, type Place } from "./batch.js";
import { Faults } from "./faults.js";
import { type Limits, largestBinding, limitsOf } from "./limits.js";
import { Pipelines } from "./pipelines.js";

/** WebGPU's usage flags, which are not globals in Node. */
const [MAP_READ, COPY_SRC, COPY_DST, VERTEX, UNIFORM, STORAGE] = [1, 4, 8, 32, 64, 128];

/**
 * The work of one submission, in flops. Drivers reset a GPU after about 2 s; this takes 0.2 s at 100 GFLOP/s, or
 * 0.5 s on a software adapter at 1 GFLOP/s.
 */
const SUBMISSION_FLOPS = { hardware: 2e10, software: 5e8 } as const;
const FLOPS_PER_BYTE = 8;
/** Work space that grows ends a submission, so it starts with room for this many numbers. */
const LEAST_SCRATCH = 1024;
/** Reads up to this size reuse their staging buffers. */
const SMALL_READ_BYTES = 2 ** 16;

/** All traffic with one device: its buffers, and commands that are gathered into short submissions. */
export class Queue {
  readonly limits: Limits;
  readonly pipelines: Pipelines;
  activity: Activity = noActivity();
  readonly #device: GPUDevice;
  readonly #faults: Faults;
  readonly #batch: Batch;
  readonly #mostWork: number;
  readonly #buffers = new Set<GPUBuffer>();
  readonly #scratch: GPUBuffer[] = [];
  readonly #spareStaging: GPUBuffer[] = [];
  readonly #waits = new Set<Promise<unknown>>();
  #work: number = 0;

  constructor(device: GPUDevice, limits: Limits, software: boolean) {
    this.limits = limits;
    this.#device = device;
    this.#faults = new Faults(device);
    this.pipelines = new Pipelines(device, this.#faults);
    this.#batch = new Batch(device, this.#create(PARAMETER_BYTES, UNIFORM | COPY_DST));
    this.#mostWork = SUBMISSION_FLOPS[software ? "software" : "hardware"];
  }

  /** A buffer of `count` numbers. */
  allocate(count: number): GPUBuffer {
    const most = largestBinding(limitsOf(this.#device));
    if (4 * count > most) {
      throw new MemoryError(
        `The matrix or the values of one axis take ${4 * count} bytes, but this GPU binds at most ${most}. ` +
          "Use fewer points on the longest axis, or a CPU backend.",
      );
    }
    return this.#create(Math.max(4 * count, 16), STORAGE | VERTEX | COPY_SRC | COPY_DST);
  }

  /** A buffer that holds `values`. */
  upload(values: Float32Array | Uint32Array): GPUBuffer {
    const buffer = this.allocate(values.length);
    this.#writeNow([buffer, 0], values);
    return buffer;
  }

  /** Work space of at least `count` numbers, which every step shares. It is good until the slot is asked for again. */
  scratch(slot: number, count: number): GPUBuffer {
    const held: GPUBuffer | undefined = this.#scratch[slot];
    if (held && held.size >= 4 * count) return held;
    this.#scratch[slot] = this.allocate(Math.max(count, LEAST_SCRATCH));
    if (held) this.release(held);
    return this.#scratch[slot];
  }

  /** The device keeps a destroyed buffer until the work that was submitted with it is done. */
  release(buffer: GPUBuffer): void {
    if (!this.#buffers.delete(buffer)) return;
    this.flush();
    buffer.destroy();
  }

  write(place: Place, values: Float32Array | Uint32Array): void {
    this.flush();
    this.#writeNow(place, values);
  }

  /** Runs `groups` workgroups, in as many dispatches as the limits and the length of a submission call for. */
  dispatch(launch: Launch, groups: number, cost: Cost): void {
    const workOfGroup = (cost.flops + FLOPS_PER_BYTE * cost.bytes) / groups;
    const affordable = Math.max(Math.floor(this.#mostWork / workOfGroup), 1);
    const most = Math.min(affordable, this.limits.maxComputeWorkgroupsPerDimension);
    for (let first = 0; first < groups; first += most) {
      const count = Math.min(most, groups - first);
      this.#makeRoom(count * workOfGroup);
      this.#batch.dispatch(launch, first, count);
    }
    record(this.activity, launch.pipeline.shader.name, Math.ceil(groups / most), cost);
  }

  copy(from: Place, to: Place, count: number): void {
    this.#makeRoom(FLOPS_PER_BYTE * 8 * count);
    this.#batch.copy(from, to, count);
    record(this.activity, "copy", 1, { flops: 0, bytes: 8 * count });
  }

  /** Submits the commands that are waiting. */
  flush(): void {
    if (this.#batch.empty) return;
    this.#work = 0;
    this.activity.submissions++;
    this.#faults.watch(() => this.#batch.submit());
  }

  /** Fills `target` from the device. `gather` enqueues the copies into the staging buffer that it is given. */
  async read(target: Float32Array | Uint32Array, gather: (staging: GPUBuffer) => void): Promise<void> {
    const bytes = target.byteLength;
    const small = bytes <= SMALL_READ_BYTES;
    const spare = small ? this.#spareStaging.pop() : undefined;
    const staging = spare ?? this.#create(Math.max(bytes, SMALL_READ_BYTES), MAP_READ | COPY_DST);
    gather(staging);
    this.flush();
    this.activity.readBacks++;
    const mapping = this.#faults.watch(() => staging.mapAsync(MAP_READ, 0, bytes));
    await this.#wait(mapping, () => {
      new Uint8Array(target.buffer, target.byteOffset, bytes).set(new Uint8Array(staging.getMappedRange(0, bytes)));
      staging.unmap();
      if (small) this.#spareStaging.push(staging);
      else this.release(staging);
    });
  }

  async idle(): Promise<void> {
    this.flush();
    await this.#wait(this.#device.queue.onSubmittedWorkDone());
  }

  /** Destroys every buffer and then calls `done`, once the reads that are under way have ended. */
  close(done: () => void): void {
    this.flush();
    const destroy = (): void => {
      for (const buffer of this.#buffers) buffer.destroy();
      this.#buffers.clear();
      done();
    };
    if (this.#waits.size === 0) destroy();
    else void Promise.allSettled(this.#waits).then(destroy);
  }

  #wait(work: Promise<unknown>, then?: () => void): Promise<void> {
    const wait: Promise<void> = this.#faults
      .settle(work)
      .then(then)
      .finally(() => this.#waits.delete(wait));
    this.#waits.add(wait);
    return wait;
  }

  /** It lands before the commands that are still waiting. */
  #writeNow([buffer, offset]: Place, values: Float32Array | Uint32Array): void {
    this.#faults.watch(() => this.#device.queue.writeBuffer(buffer, 4 * offset, values as Float32Array<ArrayBuffer>));
  }

  #makeRoom(work: number): void {
    if (this.#batch.full || this.#work + work > this.#mostWork) this.flush();
    this.#work += work;
  }

  #create(size: number, usage: number): GPUBuffer {
    const buffer = this.#faults.watch(() => this.#device.createBuffer({ size, usage }));
    this.#buffers.add(buffer);
    return buffer;
  }
}
