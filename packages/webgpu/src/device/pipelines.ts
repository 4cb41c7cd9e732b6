import { type Shader, sourceOf } from "../wgsl/shader.js";
import type { Faults } from "./faults.js";

/** A compiled shader. */
export interface Pipeline {
  readonly shader: Shader;
  readonly layout: GPUBindGroupLayout;
  readonly compiled: GPUComputePipeline;
}

const COMPUTE_STAGE = 4;
const MOST_KEPT = 512;
/** Backends that borrow one device share its pipelines. */
const keptByDevice = new WeakMap<GPUDevice, Map<string, Pipeline>>();

/** Compiles shaders, and keeps those that were asked for last. */
export class Pipelines {
  readonly #device: GPUDevice;
  readonly #faults: Faults;
  readonly #kept: Map<string, Pipeline>;

  constructor(device: GPUDevice, faults: Faults) {
    this.#device = device;
    this.#faults = faults;
    this.#kept = keptByDevice.get(device) ?? new Map();
    keptByDevice.set(device, this.#kept);
  }

  get(shader: Shader): Pipeline {
    const code = sourceOf(shader);
    const pipeline = this.#kept.get(code) ?? this.#faults.watch(() => this.#compile(shader, code));
    this.#kept.delete(code);
    this.#kept.set(code, pipeline);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value as string);
    return pipeline;
  }

  #compile(shader: Shader, code: string): Pipeline {
    const device = this.#device;
    const buffers: GPUBufferBindingLayout[] = [
      { type: "uniform", hasDynamicOffset: true },
      ...shader.bindings.map(({ writes }) => ({ type: writes ? "storage" : "read-only-storage" }) as const),
    ];
    const layout = device.createBindGroupLayout({
      entries: buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer })),
    });
    const compiled = device.createComputePipeline({
      label: shader.name,
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module: device.createShaderModule({ code }), entryPoint: "main" },
    });
    return { shader, layout, compiled };
  }
}
