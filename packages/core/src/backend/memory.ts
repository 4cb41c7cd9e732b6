import { MemoryError } from "../base/errors.js";
import { type Layout, sizeOf } from "../base/layout.js";
import { PRECISIONS } from "../base/precision.js";
import type { Driver } from "./contract.js";
import { collectGarbage } from "./host.js";

/** The memory of one field. */
interface Allocation {
  /** The size of each buffer. */
  readonly bytes: number;
  readonly buffers: unknown[];
  /** The field's own list of them, which its reshaped views hold too. */
  readonly planes: WeakRef<readonly unknown[]>;
}

/** The bytes that a backend's fields take. A field that is collected without having been disposed of gives them back. */
export class MemoryBudget {
  readonly #driver: Pick<Driver, "memory" | "team">;
  readonly #free: (buffer: unknown) => void;
  readonly #live = new Set<Allocation>();
  readonly #forgotten = new FinalizationRegistry<Allocation>((allocation) => this.#release(allocation));
  #used: number = 0;

  constructor(driver: Pick<Driver, "memory" | "team">, free: (buffer: unknown) => void) {
    this.#driver = driver;
    this.#free = free;
  }

  get free(): number {
    return this.#driver.memory - this.#used;
  }

  /** Ranks collect at different times, but must all see the same budget. */
  get #reclaims(): boolean {
    return !this.#driver.team;
  }

  /** Allocates and counts the `count` buffers of a field, each of `bytes`. */
  take(count: number, bytes: number, allocate: () => unknown): { planes: readonly unknown[]; release: () => void } {
    const planes: unknown[] = [];
    const allocation: Allocation = { bytes, buffers: [], planes: new WeakRef(planes) };
    this.#live.add(allocation);
    try {
      while (allocation.buffers.length < count) {
        allocation.buffers.push(allocate());
        this.#used += bytes;
      }
    } catch (error) {
      this.#release(allocation);
      throw error;
    }
    planes.push(...allocation.buffers);
    if (this.#reclaims) this.#forgotten.register(planes, allocation, allocation);
    return { planes, release: () => this.#release(allocation) };
  }

  /** Throws a {@link MemoryError} unless `count` more real fields of this layout fit. */
  require(layout: Layout, count: number, purpose: string): void {
    const needed = count * bytesOf(layout);
    if (needed <= this.free) return;
    const couldFit = needed <= this.#driver.memory;
    if (couldFit && this.#reclaims) this.#reclaim();
    if (needed <= this.free) return;
    const arrays = `${Number(count.toPrecision(3))} array${count === 1 ? "" : "s"}`;
    const { size } = this.#live;
    const held = size === 0 ? "" : ` ${size} live field${size === 1 ? " holds" : "s hold"} ${formatBytes(this.#used)}.`;
    const start = couldFit ? "Dispose of those that are done with (dispose, using or scoped), or use" : "Use";
    const halve = layout.precision === "f64" ? ", or f32 precision, which halves it" : "";
    throw new MemoryError(
      `${purpose} needs about ${formatBytes(needed)} of memory (${arrays} of ${layout.shape.join("×")} numbers in ` +
        `${layout.precision}), but ${formatBytes(this.free)} is free.${held} ${start} fewer points on the axes${halve}.`,
    );
  }

  #release(allocation: Allocation): void {
    if (!this.#live.delete(allocation)) return;
    this.#forgotten.unregister(allocation);
    this.#used -= allocation.bytes * allocation.buffers.length;
    for (const buffer of allocation.buffers) this.#free(buffer);
  }

  /** Finalizers run only in a later turn of the event loop, and a device's memory puts no pressure on the collector. */
  #reclaim(): void {
    collectGarbage();
    for (const allocation of this.#live) if (!allocation.planes.deref()) this.#release(allocation);
  }
}

/** The size of one real field. */
export function bytesOf({ shape, precision }: Layout): number {
  return sizeOf(shape) * PRECISIONS[precision].bytes;
}

function formatBytes(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}
