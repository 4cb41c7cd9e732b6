import type { Format, HalfFormat, Layout, Precision, Values } from "@sem/core";
import {
  type Driver,
  formatSize,
  isHalf,
  type LineSolveSpec,
  type PreparedLineSolve,
  type PreparedProduct,
  type PreparedProgram,
  type PreparedTransform,
  type ProductSpec,
  type Program,
  packHalves,
  sizeOf,
  type TransformSpec,
  unpackHalves,
} from "@sem/core/driver";
import type { Engine, Plan } from "./planning/plan.js";
import { planProgram, totalsOf } from "./pointwise.js";
import { planLineSolve, planProduct, planTransform } from "./products.js";
import type { Crew } from "./runtime/crew.js";
import type { Heap, Span } from "./runtime/heap.js";
import { ModuleCache } from "./runtime/modules.js";
import { Queue } from "./runtime/queue.js";

/** One real array in WebAssembly memory. */
interface Plane extends Span {
  readonly format: Format;
}

/** A plan whose modules are compiled and whose tables are in memory. */
interface Loaded {
  readonly tables: number;
  run(buffers: readonly Plane[], scalars?: Float64Array): void;
  dispose(): void;
}

/** Scratch memory for the usual tiles is set aside first, so that it does not come to lie between fields. */
const FRAME_BYTES = 2 ** 19;

/**
 * The backend contract on WebAssembly. Every access to memory goes through the queue, in order, so a span can be freed
 * and handed out again while earlier work on it is still enqueued.
 */
export class WasmDriver implements Driver<Plane> {
  readonly name: string = "wasm";
  readonly precisions: readonly Precision[] = ["f64", "f32"];
  readonly halfFormats: readonly HalfFormat[] = ["f16", "bf16"];
  readonly memory: number;
  readonly #engine: Engine;
  readonly #heap: Heap;
  readonly #queue: Queue;
  readonly #modules: ModuleCache;
  #frames: Span;

  constructor(engine: Engine, heap: Heap, crew?: Crew) {
    this.#engine = engine;
    this.#heap = heap;
    this.#queue = new Queue(heap, crew);
    this.#modules = new ModuleCache(heap.memory);
    this.#frames = heap.allocate(Math.min(engine.threads * FRAME_BYTES, heap.limit / 64));
    // The rest is for matrices, tables and scratch memory.
    this.memory = heap.limit - heap.limit / 32;
  }

  allocate({ shape, precision }: Layout, storage?: HalfFormat): Plane {
    const format = storage ?? precision;
    return { ...this.#heap.allocate(sizeOf(shape) * formatSize(format)), format };
  }

  release(buffer: Plane): void {
    this.#heap.free(buffer);
  }

  write(buffer: Plane, offset: number, values: Values): void {
    const { format } = buffer;
    const kept = isHalf(format) ? packHalves(format, values) : this.#queue.idle ? values : values.slice();
    this.#queue.add({ act: () => this.#entries(buffer, offset, kept.length).set(kept) });
  }

  read(buffer: Plane, offset: number, count: number): Promise<Values> {
    const { format } = buffer;
    return this.#queue.ask(() => {
      const entries = this.#entries(buffer, offset, count);
      return isHalf(format) ? unpackHalves(format, entries as Uint16Array) : (entries as Values).slice();
    });
  }

  idle(): Promise<void> {
    return this.#queue.ask(() => {});
  }

  prepareProduct(spec: ProductSpec): PreparedProduct<Plane> {
    const loaded = this.#load(planProduct(this.#engine, spec));
    return { run: (input, output) => loaded.run([input, output]), dispose: loaded.dispose };
  }

  prepareProgram(program: Program): PreparedProgram<Plane> {
    const plan = planProgram(this.#engine, program);
    const { length } = plan.tables[0].values;
    const { tables, run, dispose } = this.#load(plan);
    const totals = (): number[] => totalsOf(program, this.#heap.doubles.subarray(tables / 8, tables / 8 + length));
    const reduce = (buffers: readonly Plane[], scalars: Float64Array): Promise<number[]> => {
      run(buffers, scalars);
      return this.#queue.ask(totals);
    };
    return { run, reduce, dispose };
  }

  prepareTransform(spec: TransformSpec): PreparedTransform<Plane> | undefined {
    const plan = planTransform(this.#engine, spec);
    if (plan.steps.length === 0) return undefined;
    const loaded = this.#load(plan);
    return { run: (input, output, scalars) => loaded.run(input.concat(output), scalars), dispose: loaded.dispose };
  }

  prepareLineSolve(spec: LineSolveSpec): PreparedLineSolve<Plane> | undefined {
    const plan = planLineSolve(this.#engine, spec);
    if (!plan) return undefined;
    const { run, dispose } = this.#load(plan);
    return { dispose, run: (from, to, { shift, scale, cut }) => run([from, to], Float64Array.of(shift, scale, cut)) };
  }

  dispose(): void {
    this.#queue.close();
  }

  #entries({ format, address }: Plane, offset: number, count: number): Values | Uint16Array {
    return this.#heap.view(format, address + offset * formatSize(format), count);
  }

  #load(plan: Plan): Loaded {
    const heap = this.#heap;
    const steps = plan.steps.map(({ bytes, ...size }) => ({ ...size, compiled: this.#modules.compile(bytes) }));
    for (const { tasks, frameBytes } of steps) this.#makeRoom(Math.min(tasks, this.#engine.threads) * frameBytes);
    const span = heap.allocate(plan.tableBytes);
    this.#upload(span, plan.tables);
    return {
      tables: span.address,
      run: (buffers, scalars) => {
        const args = [span.address];
        for (const { address } of buffers) args.push(address);
        if (scalars) for (const scalar of scalars) args.push(scalar);
        for (const { compiled, tasks, frameBytes, cycles } of steps) {
          this.#queue.add({ compiled, tasks, args, frames: this.#frames.address, frameBytes, cycles });
        }
      },
      dispose: () => heap.free(span),
    };
  }

  #upload({ address }: Span, tables: Plan["tables"]): void {
    const act = (): void => {
      for (const { offset, values } of tables.splice(0)) {
        const words = new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
        new Int32Array(this.#heap.doubles.buffer, address + offset, words.length).set(words);
      }
    };
    this.#queue.add({ act });
  }

  #makeRoom(bytes: number): void {
    if (bytes <= this.#frames.bytes) return;
    const larger = this.#heap.allocate(bytes);
    this.#heap.free(this.#frames);
    this.#frames = larger;
  }
}
