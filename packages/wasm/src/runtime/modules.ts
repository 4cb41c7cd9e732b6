/** The function that a module exports. */
export type Entry = (task: number, frame: number) => void;

/** A compiled step. */
export interface Compiled {
  /** The name under which workers keep their instances. */
  readonly id: number;
  readonly module: WebAssembly.Module;
  /** Its instance on the calling thread. */
  readonly run: Entry;
}

/** How many modules a backend, and each of its workers, remembers. */
export const KEPT_MODULES: number = 256;

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Entry {
  const imports = { env: { memory }, math: { sin: Math.sin, cos: Math.cos } };
  return new WebAssembly.Instance(module, imports).exports.run as Entry;
}

/** Compiles equal bytes once, which also keeps what the engine has optimized since. */
export class ModuleCache {
  readonly #memory: WebAssembly.Memory;
  /** The most recently used comes last. */
  readonly #kept: Map<string, Compiled> = new Map();
  #count: number = 0;

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
  }

  compile(bytes: Uint8Array<ArrayBuffer>): Compiled {
    const key = bytes.join();
    let compiled = this.#kept.get(key);
    if (!compiled) {
      const module = new WebAssembly.Module(bytes);
      compiled = { id: this.#count++, module, run: instantiate(module, this.#memory) };
    }
    this.#kept.delete(key);
    this.#kept.set(key, compiled);
    if (this.#kept.size > KEPT_MODULES) this.#kept.delete(this.#kept.keys().next().value as string);
    return compiled;
  }
}
