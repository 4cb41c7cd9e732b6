import { BackendError, InputError, MemoryError } from "../errors.js";
import { formatSize, type HalfFormat, isHalf } from "../half.js";
import { checkShape, type Layout, sizeOf } from "../layout.js";
import { requireOptions } from "../options.js";
import { PRECISIONS, type Precision } from "../precision.js";
import { Resource } from "../scope.js";
import type { Driver } from "./contract.js";
import { Field, type FieldOptions } from "./field.js";
import { Kernel, type KernelSpec } from "./kernel.js";
import { LineSolve, type LineSolveOptions } from "./line-solve.js";
import { Product, type ProductOptions } from "./product.js";
import type { Team } from "./team.js";
import { Transform, type TransformOptions } from "./transform.js";

/** The longest that a solver keeps timers, messages and abort signals waiting, apart from one operation. */
const TURN_MILLISECONDS = 25;

/** Where fields live and work is done. It checks every argument, then hands the work to its {@link Driver}. */
export class Backend extends Resource {
  /** For backends that wrap this one. */
  readonly driver: Driver;
  #usedMemory: number = 0;
  #turnStart: number = performance.now();

  /** Takes ownership of `driver`. */
  constructor(driver: Driver) {
    super();
    this.driver = this.own(driver);
  }

  /** The name that results report. */
  get name(): string {
    return this.driver.name;
  }

  /** The precisions that its fields can have. */
  get precisions(): readonly Precision[] {
    return this.driver.precisions;
  }

  /** The 16-bit formats in which it can store a field. There may be none. */
  get halfFormats(): readonly HalfFormat[] {
    return this.driver.halfFormats ?? [];
  }

  /** The processes that its fields are spread over. Files need it; solvers do not. */
  get team(): Team | undefined {
    return this.driver.team;
  }

  /** The bytes that new fields may still take. */
  get freeMemory(): number {
    return this.driver.memory - this.#usedMemory;
  }

  /** Throws a {@link MemoryError} unless `count` more real fields of this layout fit. `purpose` starts the message. */
  requireMemory(layout: Layout, count: number, purpose: string): void {
    const needed = count * bytesOf(layout);
    if (needed <= this.freeMemory) return;
    const arrays = `${Number(count.toPrecision(3))} array${count === 1 ? "" : "s"}`;
    const halve = layout.precision === "f64" ? ", or f32 precision, which halves it" : "";
    throw new MemoryError(
      `${purpose} needs about ${formatBytes(needed)} of memory (${arrays} of ${layout.shape.join("×")} numbers in ` +
        `${layout.precision}), but ${formatBytes(this.freeMemory)} is free. Use fewer points on the axes${halve}.`,
    );
  }

  /** A new field, real unless `complex` is set. Its values are unspecified until they are assigned or written. */
  field(layout: Layout, options: FieldOptions = {}): Field {
    requireOptions(options, ["complex", "storage"]);
    const { complex = false, storage } = options;
    this.#check(layout);
    if (storage !== undefined) this.#checkStorage(storage);
    const { shape } = layout;
    const precision = storage ? "f32" : layout.precision;
    const count = complex ? 2 : 1;
    const bytes = sizeOf(shape) * formatSize(storage ?? precision);
    this.requireMemory(layout, (count * bytes) / bytesOf(layout), "A new field");
    const planes: unknown[] = [];
    const release = (): void => {
      this.#usedMemory -= bytes * planes.length;
      if (!this.disposed) for (const plane of planes) this.driver.release(plane);
    };
    try {
      while (planes.length < count) {
        planes.push(this.driver.allocate({ shape, precision }, storage));
        this.#usedMemory += bytes;
      }
    } catch (error) {
      release();
      throw error;
    }
    return new Field(this, { shape, precision }, planes, release, storage);
  }

  /** Prepares pointwise assignments and reductions over fields of this shape. */
  kernel<K extends string = never>(layout: Layout, spec: KernelSpec<K>): Kernel<K> {
    this.#check(layout);
    requireOptions(spec, ["assign", "sums", "maxima"]);
    return new Kernel(this, layout, spec);
  }

  /** Prepares a matrix to be applied along one axis of fields of this layout. */
  product(layout: Layout, options: ProductOptions): Product {
    this.#check(layout);
    requireOptions(options, ["axis", "matrix", "accumulate"]);
    return new Product(this, layout, options);
  }

  /** Prepares square matrices along several axes, with a multiplier between them. */
  transform(layout: Layout, options: TransformOptions): Transform {
    this.#check(layout);
    requireOptions(options, ["forward", "multiplier", "backward"]);
    return new Transform(this, layout, options);
  }

  /** Prepares a banded solve, with a shift of its own, on every line along one axis. */
  lineSolve(layout: Layout, options: LineSolveOptions): LineSolve {
    this.#check(layout);
    return new LineSolve(this, layout, options);
  }

  /** Settles when all enqueued work is done. */
  async idle(): Promise<void> {
    this.assertReady();
    await this.settle(this.driver.idle());
  }

  /** Throws a {@link BackendError} unless fields can have this precision. */
  requirePrecision(precision: Precision): void {
    if (this.precisions.includes(precision)) return;
    const mixed = ", or mixed precision (--precision mixed), which reaches f64 accuracy with the help of a CPU backend";
    const mend = `use ${this.precisions.join(" or ")}${precision === "f64" ? mixed : ""}`;
    throw new BackendError(`The ${this.name} backend has no ${precision}; ${mend}.`);
  }

  /** @internal */
  assertReady(): void {
    this.assertLive("backend");
  }

  /**
   * Awaits a driver's answer. One that comes at once would never let the event loop run, so now and then this does.
   * @internal
   */
  async settle<T>(answer: Promise<T>): Promise<T> {
    const value = await answer;
    if (performance.now() - this.#turnStart > TURN_MILLISECONDS) {
      await nextTurn();
      this.#turnStart = performance.now();
    }
    return value;
  }

  #checkStorage(storage: HalfFormat): void {
    if (!isHalf(storage)) throw new InputError("storage", `is ${storage}; use f16 or bf16, or leave it out.`);
    if (this.halfFormats.includes(storage)) return;
    throw new BackendError(`The ${this.name} backend cannot store ${storage}; leave the storage out.`);
  }

  #check(layout: Layout): void {
    this.assertReady();
    checkShape(layout.shape);
    this.requirePrecision(layout.precision);
  }
}

function bytesOf({ shape, precision }: Layout): number {
  return sizeOf(shape) * PRECISIONS[precision].bytes;
}

function formatBytes(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

/** Browsers delay nested timers, so there a message marks the next turn. */
function nextTurn(): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };
  return new Promise((resolve) => {
    if (setImmediate) setImmediate(resolve);
    else {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.close();
        resolve();
      };
      port2.postMessage(0);
    }
  });
}
