import type { HalfFormat } from "@sem/core";
import { packHalves, sizeOf, unpackHalves } from "@sem/core/driver";
import { PATCH_SHADER } from "../wgsl/half.js";
import type { Place } from "./batch.js";
import { type Limits, largestBinding } from "./limits.js";
import type { Queue } from "./queue.js";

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
  protected readonly queue: Queue;

  constructor(queue: Queue, shape: readonly number[], entriesPerWord: number = 1) {
    this.queue = queue;
    this.size = sizeOf(shape);
    this.chunkLength = chunkLength(shape, queue.limits);
    for (let start = 0; start < this.size; start += this.chunkLength) {
      this.chunks.push(queue.allocate(Math.ceil(Math.min(this.chunkLength, this.size - start) / entriesPerWord)));
    }
  }

  /** Enqueues a copy of the entries from `offset` on to a buffer. */
  copyTo([buffer, start]: Place, offset: number, count: number): void {
    this.pieces(offset, count, (place, done, length) => this.queue.copy(place, [buffer, start + done], length));
  }

  /** Enqueues a copy from a buffer to the entries from `offset` on. */
  copyFrom([buffer, start]: Place, offset: number, count: number): void {
    this.pieces(offset, count, (place, done, length) => this.queue.copy([buffer, start + done], place, length));
  }

  write(offset: number, values: Float32Array): void {
    this.pieces(offset, values.length, (place, done, length) =>
      this.queue.write(place, values.subarray(done, done + length)),
    );
  }

  async read(offset: number, count: number): Promise<Float32Array> {
    const values = new Float32Array(count);
    const reads: Promise<void>[] = [];
    const most = LARGEST_CHUNK_BYTES / 4;
    for (let done = 0; done < count; done += most) {
      const part = values.subarray(done, done + most);
      reads.push(this.queue.read(part, (staging) => this.copyTo([staging, 0], offset + done, part.length)));
    }
    await Promise.all(reads);
    return values;
  }

  release(): void {
    for (const chunk of this.chunks) this.queue.release(chunk);
  }

  protected pieces(offset: number, count: number, visit: (place: Place, done: number, length: number) => void): void {
    for (let done = 0; done < count; ) {
      const start = (offset + done) % this.chunkLength;
      const length = Math.min(this.chunkLength - start, count - done);
      visit([this.chunks[Math.floor((offset + done) / this.chunkLength)], start], done, length);
      done += length;
    }
  }
}

/** An array of 16-bit numbers, two to a word. It is cut at the same nodes as any other, and goes to programs only. */
export class HalfPlane extends Plane {
  readonly #format: HalfFormat;

  constructor(queue: Queue, shape: readonly number[], format: HalfFormat) {
    super(queue, shape, 2);
    this.#format = format;
  }

  override write(offset: number, values: Float32Array): void {
    const { queue } = this;
    this.pieces(offset, values.length, ([buffer, start], done, length) => {
      const codes = packHalves(this.#format, values.subarray(done, done + length));
      const [head, tail] = [start % 2, (start + length) % 2];
      const pairs = new Uint32Array(codes.slice(head, length - tail).buffer);
      if (pairs.length > 0) queue.write([buffer, (start + head) / 2], pairs);
      for (const k of [...(head ? [0] : []), ...(tail ? [length - 1] : [])]) {
        const words = { entry: start + k, code: codes[k] };
        queue.dispatch({ pipeline: queue.pipelines.get(PATCH_SHADER), buffers: [buffer], words }, 1, {
          flops: 0,
          bytes: 8,
        });
      }
    });
  }

  override async read(offset: number, count: number): Promise<Float32Array> {
    const pieces: { from: Place; words: number; first: number; done: number; length: number }[] = [];
    this.pieces(offset, count, ([buffer, start], done, length) => {
      const first = start % 2;
      pieces.push({ from: [buffer, (start - first) / 2], words: Math.ceil((first + length) / 2), first, done, length });
    });
    const values = new Float32Array(count);
    const reads = pieces.map(async ({ from, words, first, done, length }) => {
      const pairs = new Uint32Array(words);
      await this.queue.read(pairs, (staging) => this.queue.copy(from, [staging, 0], words));
      values.set(unpackHalves(this.#format, new Uint16Array(pairs.buffer, 2 * first, length)), done);
    });
    await Promise.all(reads);
    return values;
  }
}
