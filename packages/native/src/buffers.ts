import { type Format, MemoryError } from "@sem/core";
import { formatSize } from "@sem/core/driver";
import type { Addon, Handle } from "./addon.js";

/** One real array in the addon's memory. */
export interface NativeBuffer {
  readonly handle: Handle<"buffer">;
  readonly format: Format;
  readonly length: number;
  readonly bytes: number;
}

/** Smaller buffers come from malloc, which reuses them by itself. */
const SMALLEST_KEPT = 2 ** 17;
const KEEP_MILLISECONDS = 5000;

/**
 * Keeps released buffers for a while, since the first touch of fresh memory can cost more than a solve. Work runs in
 * order, so a buffer can be handed out again while earlier work on it is still enqueued.
 */
export class BufferPool {
  readonly #addon: Addon;
  readonly #kept: NativeBuffer[] = [];
  #timer?: NodeJS.Timeout;

  constructor(addon: Addon) {
    this.#addon = addon;
  }

  allocate(format: Format, length: number): NativeBuffer {
    const found = this.#kept.findLastIndex((buffer) => buffer.length === length && buffer.format === format);
    if (found >= 0) return this.#kept.splice(found, 1)[0];
    const bytes = length * formatSize(format);
    // Freeing as much as is taken means that keeping buffers never raises the peak.
    if (bytes >= SMALLEST_KEPT) this.#free(bytes);
    try {
      return { handle: this.#addon.createBuffer(formatSize(format), length), format, length, bytes };
    } catch (error) {
      throw new MemoryError(`The system refused ${bytes} bytes of memory. Use fewer points on the axes.`, {
        cause: error,
      });
    }
  }

  release(buffer: NativeBuffer): void {
    if (buffer.bytes < SMALLEST_KEPT) this.#addon.close(buffer.handle);
    else {
      this.#kept.push(buffer);
      this.#timer = this.#timer?.refresh() ?? setTimeout(() => this.#free(Infinity), KEEP_MILLISECONDS).unref();
    }
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#free(Infinity);
  }

  #free(bytes: number): void {
    for (let freed = 0; freed < bytes && this.#kept.length > 0; ) {
      const oldest = this.#kept.shift() as NativeBuffer;
      this.#addon.close(oldest.handle);
      freed += oldest.bytes;
    }
  }
}
