import { sizeOf } from "@sem/core/driver";
import type { Place } from "./device/batch.js";
import { type Limits, largestBinding } from "./device/limits.js";
import type { Queue } from "./device/queue.js";

/** Work space is as large as one chunk, so chunks stay this small even where buffers could be larger. */
const LARGEST_CHUNK_BYTES = 2 ** 28;

/** The most numbers in one chunk. */
export function chunkCapacity(limits: Limits): number {
  return Math.floor(Math.min(largestBinding(limits), LARGEST_CHUNK_BYTES) / 4);
}

/** The numbers in each chunk but the last: whole slabs of as many of the last axes as fit, so that these stay uncut. */
export function chunkLength(shape: readonly number[], limits: Limits): number {
  const capacity = chunkCapacity(limits);
  let slab = 1;
  for (const length of shape.toReversed()) {
    if (slab * length > capacity) return slab * Math.floor(capacity / slab);
    slab *= length;
  }
  return slab;
}

/** One real array in C order, cut into chunks that each have a buffer. */
export class Plane {
  readonly size: number;
  readonly chunkLength: number;
  readonly chunks: GPUBuffer[] = [];
  readonly #queue: Queue;

  constructor(queue: Queue, shape: readonly number[]) {
    this.#queue = queue;
    this.size = sizeOf(shape);
    this.chunkLength = chunkLength(shape, queue.limits);
    for (let start = 0; start < this.size; start += this.chunkLength) {
      this.chunks.push(queue.allocate(Math.min(this.chunkLength, this.size - start)));
    }
  }

  /** Enqueues a copy of the entries from `offset` on to a buffer. */
  copyTo([buffer, start]: Place, offset: number, count: number): void {
    this.#pieces(offset, count, (place, done, length) => this.#queue.copy(place, [buffer, start + done], length));
  }

  /** Enqueues a copy from a buffer to the entries from `offset` on. */
  copyFrom([buffer, start]: Place, offset: number, count: number): void {
    this.#pieces(offset, count, (place, done, length) => this.#queue.copy([buffer, start + done], place, length));
  }

  write(offset: number, values: Float32Array): void {
    this.#pieces(offset, values.length, (place, done, length) =>
      this.#queue.write(place, values.subarray(done, done + length)),
    );
  }

  async read(offset: number, count: number): Promise<Float32Array> {
    const values = new Float32Array(count);
    const reads: Promise<void>[] = [];
    const most = LARGEST_CHUNK_BYTES / 4;
    for (let done = 0; done < count; done += most) {
      const part = values.subarray(done, done + most);
      reads.push(this.#queue.read(part, (staging) => this.copyTo([staging, 0], offset + done, part.length)));
    }
    await Promise.all(reads);
    return values;
  }

  release(): void {
    for (const chunk of this.chunks) this.#queue.release(chunk);
  }

  #pieces(offset: number, count: number, visit: (place: Place, done: number, length: number) => void): void {
    for (let done = 0; done < count; ) {
      const start = (offset + done) % this.chunkLength;
      const length = Math.min(this.chunkLength - start, count - done);
      visit([this.chunks[Math.floor((offset + done) / this.chunkLength)], start], done, length);
      done += length;
    }
  }
}
