/** What one kind of kernel has done. */
export interface KernelActivity {
  /** Dispatches, or for `copy` the copy commands. */
  dispatches: number;
  /** Arithmetic on the field's numbers: a multiply-add is two, an elementary function one, and padding none. */
  flops: number;
  /** What its workgroups load from the device's memory and store there, as if there were no cache. */
  bytes: number;
}

/** Counts of the work that a backend has enqueued. */
export interface Activity {
  /** Command buffers handed to the device. */
  submissions: number;
  /** Times that the host waited for data from the device. */
  readBacks: number;
  /** The work of each kind of kernel, by name. */
  kernels: Record<string, KernelActivity>;
}

export type Cost = Readonly<Pick<KernelActivity, "flops" | "bytes">>;

export function noActivity(): Activity {
  return { submissions: 0, readBacks: 0, kernels: {} };
}

export function record({ kernels }: Activity, name: string, dispatches: number, { flops, bytes }: Cost): void {
  kernels[name] ??= { dispatches: 0, flops: 0, bytes: 0 };
  kernels[name].dispatches += dispatches;
  kernels[name].flops += flops;
  kernels[name].bytes += bytes;
}
