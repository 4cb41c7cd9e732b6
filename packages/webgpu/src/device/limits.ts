import { InputError, requireInteger } from "@sem/core";

/** The limits of a device that the backend plans by, under WebGPU's names. */
export interface Limits {
  /** The bytes of one buffer. A larger field is split. */
  readonly maxBufferSize: number;
  /** The bytes of one binding. A larger field is split. */
  readonly maxStorageBufferBindingSize: number;
  /** The buffers of one shader. Further fields are packed into one. */
  readonly maxStorageBuffersPerShaderStage: number;
  /** The workgroups of one dispatch. */
  readonly maxComputeWorkgroupsPerDimension: number;
  /** The bytes of a workgroup's memory. */
  readonly maxComputeWorkgroupStorageSize: number;
  /** The threads of a workgroup. */
  readonly maxComputeInvocationsPerWorkgroup: number;
}

/** The least that the kernels can work with. */
const LEAST: Limits = {
  maxBufferSize: 4,
  maxStorageBufferBindingSize: 4,
  maxStorageBuffersPerShaderStage: 6,
  maxComputeWorkgroupsPerDimension: 1,
  maxComputeWorkgroupStorageSize: 16384,
  maxComputeInvocationsPerWorkgroup: 64,
};

export const LIMIT_NAMES: readonly (keyof Limits)[] = Object.keys(LEAST) as (keyof Limits)[];

export function checkLimits(lowered: Partial<Limits>): void {
  for (const [name, value] of Object.entries(lowered)) {
    if (!Object.hasOwn(LEAST, name))
      throw new InputError(`limits.${name}`, `is unknown; use ${LIMIT_NAMES.join(", ")}.`);
    if (value !== undefined) requireInteger(`limits.${name}`, value, LEAST[name as keyof Limits]);
  }
}

/** The device's limits, or those of `lowered` where they are less. */
export function limitsOf(device: GPUDevice, lowered: Partial<Limits> = {}): Limits {
  const limits = { ...LEAST };
  for (const name of LIMIT_NAMES) limits[name] = Math.min(device.limits[name], lowered[name] ?? Infinity);
  return limits;
}

export function largestBinding(limits: Limits): number {
  return Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize);
}
