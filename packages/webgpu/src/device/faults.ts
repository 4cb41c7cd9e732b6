import { BackendError, MemoryError, type SemError } from "@sem/core";

const FILTERS: readonly GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];
/** How long a failed read waits for the device to say why. */
const REASON_MILLISECONDS = 100;

/**
 * WebGPU does not throw: it drops the commands, and a later read gives zeros. This catches each such fault. Any field
 * may be wrong after one, so the first fault rejects every later promise.
 */
export class Faults {
  readonly #device: GPUDevice;
  readonly #lost: Promise<void>;
  #checked: Promise<void> = Promise.resolve();
  #first?: SemError;

  constructor(device: GPUDevice) {
    this.#device = device;
    this.#lost = device.lost.then(({ reason, message }) => {
      this.#first ??= new BackendError(
        `The WebGPU device was lost (${message.trim() || reason}), and its fields with it. Create a new backend.`,
      );
    });
  }

  /** Makes calls to the device. The scopes close at once, so they never take an error from a device's other users. */
  watch<T>(calls: () => T): T {
    for (const filter of FILTERS) this.#device.pushErrorScope(filter);
    try {
      return calls();
    } catch (error) {
      this.#first ??= failure(error as Error);
      throw this.#first;
    } finally {
      const scopes = FILTERS.map(() => this.#device.popErrorScope().catch((error: Error) => error));
      this.#checked = Promise.all([this.#checked, ...scopes]).then(([, memory, internal, validation]) => {
        const other = internal ?? validation;
        if (memory && !(memory instanceof Error)) this.#first ??= exhaustion();
        else if (other) this.#first ??= failure(other);
      });
    }
  }

  /** Waits for `work`, and throws if it or any earlier call failed. */
  async settle(work: Promise<unknown>): Promise<void> {
    const [, [outcome]] = await Promise.all([this.#checked, Promise.allSettled([work])]);
    if (outcome.status === "rejected" && !this.#first) {
      await Promise.race([this.#lost, new Promise((resolve) => setTimeout(resolve, REASON_MILLISECONDS))]);
      this.#first ??= failure(outcome.reason);
    }
    if (this.#first) throw this.#first;
  }
}

function failure({ message }: { readonly message: string }): BackendError {
  return new BackendError(
    `WebGPU refused a command, so this backend's fields are void. Create a new backend. The cause: ${message.trim()}`,
  );
}

function exhaustion(): MemoryError {
  return new MemoryError(
    "The GPU ran out of memory, so this backend's fields are void. Create a new backend, and use fewer points.",
  );
}
