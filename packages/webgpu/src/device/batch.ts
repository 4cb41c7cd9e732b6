import { parameterWords, writeParameters } from "../wgsl/shader.js";
import type { Pipeline } from "./pipelines.js";

/** A shader with its arguments. */
export interface Launch {
  readonly pipeline: Pipeline;
  /** One for each of the shader's bindings. */
  readonly buffers: readonly GPUBuffer[];
  /** The value of each of the shader's words. */
  readonly words: Readonly<Record<string, number>>;
  readonly scalars?: Float64Array;
}

/** A place in a buffer, counted in numbers. */
export type Place = readonly [buffer: GPUBuffer, offset: number];

type Command =
  | { readonly launch: Launch; readonly slot: number; readonly groups: number }
  | { readonly from: Place; readonly to: Place; readonly count: number };

/** The size of the uniform buffer. */
export const PARAMETER_BYTES: number = 2 ** 18;
const MOST_COMMANDS = 256;
const MOST_BIND_GROUPS = 4096;

/** Commands that wait to be submitted together. Each dispatch has a slot of its own in one uniform buffer. */
export class Batch {
  readonly #device: GPUDevice;
  readonly #uniforms: GPUBuffer;
  readonly #alignment: number;
  readonly #parameters = new DataView(new ArrayBuffer(PARAMETER_BYTES));
  readonly #commands: Command[] = [];
  readonly #ids = new WeakMap<object, number>();
  readonly #bindGroups = new Map<string, GPUBindGroup>();
  #lastId: number = 0;
  #usedBytes: number = 0;

  constructor(device: GPUDevice, uniforms: GPUBuffer) {
    this.#device = device;
    this.#uniforms = uniforms;
    this.#alignment = device.limits.minUniformBufferOffsetAlignment;
  }

  get empty(): boolean {
    return this.#commands.length === 0;
  }

  /** Until it is full, there is room for the largest uniform binding. */
  get full(): boolean {
    return this.#commands.length >= MOST_COMMANDS || this.#usedBytes > PARAMETER_BYTES / 2;
  }

  dispatch(launch: Launch, firstGroup: number, groups: number): void {
    const { shader } = launch.pipeline;
    const slot = this.#usedBytes;
    writeParameters(this.#parameters, slot, shader, firstGroup, launch.words, launch.scalars);
    this.#usedBytes += Math.ceil((4 * parameterWords(shader)) / this.#alignment) * this.#alignment;
    this.#commands.push({ launch, slot, groups });
  }

  copy(from: Place, to: Place, count: number): void {
    this.#commands.push({ from, to, count });
  }

  submit(): void {
    const { queue } = this.#device;
    if (this.#usedBytes > 0) queue.writeBuffer(this.#uniforms, 0, this.#parameters.buffer, 0, this.#usedBytes);
    this.#usedBytes = 0;
    const encoder = this.#device.createCommandEncoder();
    let pass: GPUComputePassEncoder | undefined;
    for (const command of this.#commands.splice(0)) {
      if ("launch" in command) {
        pass ??= encoder.beginComputePass();
        pass.setPipeline(command.launch.pipeline.compiled);
        pass.setBindGroup(0, this.#bindGroup(command.launch), [command.slot]);
        pass.dispatchWorkgroups(command.groups);
      } else {
        pass?.end();
        pass = undefined;
        const { from, to, count } = command;
        encoder.copyBufferToBuffer(from[0], 4 * from[1], to[0], 4 * to[1], 4 * count);
      }
    }
    pass?.end();
    queue.submit([encoder.finish()]);
  }

  #bindGroup({ pipeline, buffers }: Launch): GPUBindGroup {
    const key = [pipeline, ...buffers].map((item) => this.#idOf(item)).join();
    let group = this.#bindGroups.get(key);
    if (!group) {
      const resources = [
        { buffer: this.#uniforms, size: 4 * parameterWords(pipeline.shader) },
        ...buffers.map((buffer) => ({ buffer })),
      ];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      group = this.#device.createBindGroup({ layout: pipeline.layout, entries });
      if (this.#bindGroups.size >= MOST_BIND_GROUPS) this.#bindGroups.clear();
      this.#bindGroups.set(key, group);
    }
    return group;
  }

  #idOf(item: object): number {
    if (!this.#ids.has(item)) this.#ids.set(item, ++this.#lastId);
    return this.#ids.get(item) as number;
  }
}
