import { resolveObjectURL } from "node:buffer";
import { Worker } from "node:worker_threads";

export type LibraryName = "numpy-ts" | "jax-js";

/** What a solve needs of an array library. Operations borrow their arguments. */
export interface Library<A> {
  /** Its fastest kernels need lengths that are multiples of this, so axes are padded with zeros. */
  readonly multiple: number;
  array(values: Float64Array, shape: number[]): A;
  /** Whether `matmul` transposes its second factor, because that is the library's fastest product. */
  readonly transposes: boolean;
  /** The product of `a` and `b`, which are first given these shapes. */
  matmul(a: A, aShape: number[], b: A, bShape: number[]): A;
  /** The entrywise product with the flat array `b`. */
  multiply(a: A, b: A): A;
  finish(a: A): Promise<unknown>;
  values(a: A): Promise<ArrayLike<number>>;
  dispose(a: A): void;
}

/** numpy-ts in f64. It has one thread. */
async function numpyTs(): Promise<Library<unknown>> {
  const np = await import("numpy-ts");
  // Arrays that do not fit in its WebAssembly heap, by default 256 MiB, would be multiplied in plain JavaScript.
  np.configureWasm({ maxMemory: 2 ** 31 - 2 ** 16 });
  type Array = ReturnType<typeof np.zeros>;
  const releasing = (views: Array[], result: Array): Array => {
    for (const view of views) view.dispose();
    return result;
  };
  const library: Library<Array> = {
    multiple: 4,
    transposes: false,
    array: (values, shape) => {
      const array = np.zeros(shape);
      (array.data as Float64Array).set(values);
      return array;
    },
    matmul: (a, aShape, b, bShape) => {
      const views = [a.reshape(...aShape), b.reshape(...bShape)] as Array[];
      return releasing(views, np.matmul(views[0], views[1]) as Array);
    },
    multiply: (a, b) => {
      const flat = a.reshape(-1) as Array;
      return releasing([flat], np.multiply(flat, b) as Array);
    },
    finish: async () => {},
    values: async (a) => a.data as Float64Array,
    dispose: (a) => a.dispose(),
  };
  return library;
}

/** jax-js in f32, on its wasm device. */
async function jaxJs(threads: number): Promise<Library<unknown>> {
  // It uses threads only where it finds a browser's Worker.
  Object.assign(globalThis, threads > 1 ? { Worker: BlobWorker } : {});
  Object.defineProperty(globalThis, "navigator", { value: { hardwareConcurrency: threads } });
  const { numpy: np, init, defaultDevice, jit } = await import("@jax-js/jax");
  await init("wasm");
  defaultDevice("wasm");
  type Array = ReturnType<typeof np.zeros>;
  const transposed = jit((a: Array, b: Array) => np.matmul(a, b.transpose()));
  const library: Library<Array> = {
    multiple: 16,
    transposes: true,
    array: (values, shape) => np.array(new Float32Array(values), { shape }),
    matmul: (a, aShape, b, bShape) => transposed(a.ref.reshape(aShape), b.ref.reshape(bShape)),
    multiply: (a, b) => a.ref.reshape([-1]).mul(b.ref),
    finish: (a) => a.blockUntilReady(),
    values: (a) => a.ref.data(),
    dispose: (a) => a.dispose(),
  };
  return library;
}

export const LIBRARIES: Record<LibraryName, (threads: number) => Promise<Library<unknown>>> = {
  "numpy-ts": numpyTs,
  "jax-js": jaxJs,
};

const WORKER_PRELUDE = `
const { parentPort } = require("node:worker_threads");
const self = parentPort, postMessage = (message) => parentPort.postMessage(message);
`;

/** As much of a browser's Worker as jax-js uses. */
class BlobWorker {
  onmessage?: (event: { data: unknown }) => void;
  readonly #thread: Promise<Worker>;

  constructor(url: string) {
    this.#thread = Promise.resolve(resolveObjectURL(url)?.text()).then((source) =>
      new Worker(WORKER_PRELUDE + source, { eval: true }).on("message", (data) => this.onmessage?.({ data })),
    );
  }

  postMessage(message: unknown): void {
    this.#thread.then((thread) => thread.postMessage(message));
  }
}
