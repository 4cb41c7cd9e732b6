import { BackendError, type HalfFormat, type Layout, type Precision, type Values } from "@sem/core";
import {
  type Driver,
  hostMemory,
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
import type { Addon, Answer, Handle } from "./addon.js";
import { BufferPool, type NativeBuffer } from "./buffers.js";
import { planLineSolve } from "./lines.js";
import type { Machine, Plan } from "./plan.js";
import { planProgram } from "./sweep.js";
import { planProduct, planTransform } from "./transform.js";

// Handing a job to another thread and hearing back takes tens of microseconds, so the calling thread does a job of up
// to about a millisecond itself, and up to about ten of those between two awaits.
const BRIEF_CYCLES = 3e6;
const CYCLES_BETWEEN_AWAITS = 3e7;

const NO_SCALARS = new Float64Array(0);

/** The backend contract on the addon. */
export class NativeDriver implements Driver<NativeBuffer> {
  readonly name: string = "native";
  readonly precisions: readonly Precision[] = ["f64", "f32"];
  readonly halfFormats: readonly HalfFormat[] = ["f16", "bf16"];
  readonly memory: number = hostMemory();
  readonly #addon: Addon;
  readonly #instructionSet: number;
  readonly #machine: Machine;
  readonly #engine: Handle<"engine">;
  readonly #buffers: BufferPool;
  #cyclesSinceAwait: number = 0;
  #awaited: number = 0;
  #disposed: boolean = false;

  /** `instructionSet` is an index into those of the addon. */
  constructor(addon: Addon, instructionSet: number, threads: number) {
    this.#addon = addon;
    this.#instructionSet = instructionSet;
    this.#machine = { ...addon.instructionSets[instructionSet], threads };
    this.#engine = addon.createEngine(threads);
    this.#buffers = new BufferPool(addon);
  }

  allocate({ shape, precision }: Layout, storage?: HalfFormat): NativeBuffer {
    return this.#buffers.allocate(storage ?? precision, sizeOf(shape));
  }

  release(buffer: NativeBuffer): void {
    this.#buffers.release(buffer);
  }

  write({ handle, format }: NativeBuffer, offset: number, values: Values): void {
    this.#addon.write(this.#engine, handle, offset, isHalf(format) ? packHalves(format, values) : values);
  }

  async read({ handle, format }: NativeBuffer, offset: number, count: number): Promise<Values> {
    const bytes = await this.#receive(this.#addon.read(this.#engine, handle, offset, count, this.#isBrief(4 * count)));
    if (isHalf(format)) return unpackHalves(format, new Uint16Array(bytes));
    return format === "f64" ? new Float64Array(bytes) : new Float32Array(bytes);
  }

  view(buffer: NativeBuffer, offset: number, count: number): Values | undefined {
    return this.#buffers.view(buffer, offset, count);
  }

  async idle(): Promise<void> {
    await this.#receive(this.#addon.idle(this.#engine));
  }

  prepareProduct(spec: ProductSpec): PreparedProduct<NativeBuffer> {
    const { run, dispose } = this.#prepare(planProduct(this.#machine, spec));
    return { run: (input, output) => run([input, output], NO_SCALARS), dispose };
  }

  prepareProgram(program: Program): PreparedProgram<NativeBuffer> {
    return this.#prepare(planProgram(this.#machine, program));
  }

  prepareTransform(spec: TransformSpec): PreparedTransform<NativeBuffer> | undefined {
    if (![...spec.forward, ...spec.backward].some(Boolean)) return undefined;
    const { run, dispose } = this.#prepare(planTransform(this.#machine, spec));
    return { run: (input, output, scalars) => run([...input, ...output], scalars), dispose };
  }

  prepareLineSolve(spec: LineSolveSpec): PreparedLineSolve<NativeBuffer> | undefined {
    const plan = planLineSolve(this.#machine, spec);
    if (!plan) return undefined;
    const { run, dispose } = this.#prepare(plan);
    return {
      run: (input, output, { shift, scale, cut }) => run([input, output], Float64Array.of(shift, scale, cut)),
      dispose,
    };
  }

  /** Work whose result nobody awaits is cancelled. */
  dispose(): void {
    this.#disposed = true;
    this.#buffers.dispose();
    if (this.#awaited === 0) this.#addon.close(this.#engine);
  }

  #prepare(plan: Plan): PreparedProgram<NativeBuffer> {
    const { words, values } = plan.describe();
    const { cycles } = plan;
    const addon = this.#addon;
    const handle = addon.createPlan(this.#instructionSet, plan.precision === "f64", words, values);
    const handles = (buffers: readonly NativeBuffer[]): Handle<"buffer">[] => buffers.map((buffer) => buffer.handle);
    return {
      run: (buffers, scalars) =>
        addon.run(this.#engine, handle, handles(buffers), scalars, this.#isBrief(cycles), false),
      reduce: async (buffers, scalars) => {
        const answer = addon.run(this.#engine, handle, handles(buffers), scalars, this.#isBrief(cycles), true);
        return new Float64Array(await this.#receive(answer));
      },
      dispose: () => addon.close(handle),
    };
  }

  #isBrief(cycles: number): boolean {
    this.#cyclesSinceAwait += cycles;
    return cycles <= BRIEF_CYCLES && this.#cyclesSinceAwait <= CYCLES_BETWEEN_AWAITS;
  }

  async #receive(answer: Answer): Promise<ArrayBuffer> {
    this.#awaited++;
    try {
      return await answer;
    } catch (error) {
      throw new BackendError(`The native backend failed: ${(error as Error).message}. Use fewer points or threads.`);
    } finally {
      this.#cyclesSinceAwait = 0;
      if (--this.#awaited === 0 && this.#disposed) this.#addon.close(this.#engine);
    }
  }
}
