import { type Format, MemoryError, type Values } from "@sem/core";
import { formatSize, isHalf } from "@sem/core/driver";
import type { Addon, Handle } from "./addon.js";

/** One real array in the addon's memory. */
export interface NativeBuffer {
  readonly handle: Handle<"buffer">;
  readonly format: Format;
  readonly length: number;
  readonly bytes: number;
  /** The windows on it that have been opened. */
  readonly windows: Map<number, ArrayBuffer>;
}

/** Smaller buffers come from malloc, which reuses them by itself. */
const SMALLEST_KEPT = 2 ** 17;
const KEEP_MILLISECONDS = 5000;
/** An ArrayBuffer holds less than a buffer may. Windows start this far apart and are twice as long, so any view fits one. */
const WINDOW = 2 ** 27;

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
      return {
        handle: this.#addon.createBuffer(formatSize(format), length),
        format,
        length,
        bytes,
        windows: new Map(),
      };
    } catch (error) {
      throw new MemoryError(`The system refused ${bytes} bytes of memory. Use fewer points on the axes.`, {
        cause: error,
      });
    }
  }

  release(buffer: NativeBuffer): void {
    if (buffer.bytes < SMALLEST_KEPT) this.#close(buffer);
    else {
      this.#kept.push(buffer);
      this.#timer = this.#timer?.refresh() ?? setTimeout(() => this.#free(Infinity), KEEP_MILLISECONDS).unref();
    }
  }

  view({ handle, format, length, windows }: NativeBuffer, offset: number, count: number): Values | undefined {
    if (isHalf(format)) return undefined;
    const start = offset - (offset % WINDOW);
    const window = windows.get(start) ?? this.#addon.view(handle, start, Math.min(2 * WINDOW, length - start));
    windows.set(start, window);
    return new (format === "f64" ? Float64Array : Float32Array)(window, (offset - start) * formatSize(format), count);
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#free(Infinity);
  }

  #close({ handle, windows }: NativeBuffer): void {
    for (const window of windows.values()) this.#addon.detach(window);
    this.#addon.close(handle);
  }

  #free(bytes: number): void {
    for (let freed = 0; freed < bytes && this.#kept.length > 0; ) {
      const oldest = this.#kept.shift() as NativeBuffer;
      this.#close(oldest);
      freed += oldest.bytes;
    }
  }
}
