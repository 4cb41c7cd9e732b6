import { BackendError, InputError } from "../base/errors.js";
import { formatSize, type HalfFormat, isHalf } from "../base/half.js";
import { checkShape, type Layout, sizeOf } from "../base/layout.js";
import { requireOptions } from "../base/options.js";
import type { Precision } from "../base/precision.js";
import { Resource } from "../base/scope.js";
import type { Driver } from "./contract.js";
import { Field, type FieldOptions } from "./field.js";
import { Kernel, type KernelSpec } from "./kernel.js";
import { LineSolve, type LineSolveOptions } from "./line-solve.js";
import { bytesOf, MemoryBudget } from "./memory.js";
import { OrderedDriver } from "./ordered-driver.js";
import { Product, type ProductOptions } from "./product.js";
import type { Team } from "./team.js";
import { Transform, type TransformOptions } from "./transform.js";

/** The longest that a solver keeps timers, messages and abort signals waiting, apart from one operation. */
const TURN_MILLISECONDS = 25;

/** A step that a backend may have a kernel of its own for. Without one, products and programs do the work. */
export type FastPath = "transform" | "lineSolve";

const HOOKS: Readonly<Record<FastPath, keyof Driver>> = {
  transform: "prepareTransform",
  lineSolve: "prepareLineSolve",
};

/** Where fields live and work is done. It checks every argument, then hands the work to its {@link Driver}. */
export class Backend extends Resource {
  /** For backends that wrap this one. Solvers use the members below, never this. */
  readonly driver: Driver;
  /** @internal */
  readonly ordered: OrderedDriver;
  readonly #budget: MemoryBudget;
  #turnStart: number = performance.now();

  /** Takes ownership of `driver`. */
  constructor(driver: Driver) {
    super();
    this.driver = driver;
    this.ordered = this.own(new OrderedDriver(driver));
    this.#budget = new MemoryBudget(driver, (buffer) => {
      if (!this.disposed) this.ordered.release(buffer);
    });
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
    return this.#budget.free;
  }

  /** Whether it has a kernel of its own for a step. Every step runs either way: this is for choosing a method by cost. */
  hasFastPath(step: FastPath): boolean {
    if (!Object.hasOwn(HOOKS, step))
      throw new InputError("step", `is ${step}; use ${Object.keys(HOOKS).join(" or ")}.`);
    return Boolean(this.driver[HOOKS[step]]);
  }

  /** Throws a `MemoryError` unless `count` more real fields of this layout fit. `purpose` starts the message. */
  requireMemory(layout: Layout, count: number, purpose: string): void {
    this.#budget.require(layout, count, purpose);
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
    const { planes, release } = this.#budget.take(count, bytes, () =>
      this.driver.allocate({ shape, precision }, storage),
    );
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
    await this.settle(this.ordered.idle());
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

/** Browsers delay nested timers, so there a message marks the next turn. */
export function nextTurn(): Promise<void> {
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
