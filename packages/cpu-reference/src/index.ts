/**
 * The backend contract in plain TypeScript: slow, short, and the oracle for every other backend.
 * @module @sem/cpu-reference
 */
import type { Values } from "@sem/core";
import { Backend, type Driver, hostMemory, newValues, sizeOf } from "@sem/core/driver";
import { load, type Plane, store } from "./memory.js";
import { multiplyAlongAxis } from "./product.js";
import { runProgram } from "./program.js";

/** The reference backend. It computes in f64 and rounds when it stores, on the calling thread. */
export async function cpuReference(): Promise<Backend> {
  const nothing = (): void => {};
  const driver: Driver<Plane> = {
    name: "cpu-reference",
    precisions: ["f64", "f32"],
    halfFormats: ["f16", "bf16"],
    memory: hostMemory(),
    allocate: ({ shape, precision }, storage) => ({
      format: storage ?? precision,
      data: storage ? new Uint16Array(sizeOf(shape)) : newValues(precision, sizeOf(shape)),
    }),
    release: nothing,
    write: store,
    read: async (buffer, offset, count) => load(buffer, offset, count).slice(),
    idle: async () => {},
    prepareProduct: (spec) => ({
      run: (input, output) => multiplyAlongAxis(spec, input.data as Values, output.data as Values),
      dispose: nothing,
    }),
    prepareProgram: (program) => ({
      run: (buffers, scalars) => runProgram(program, buffers, scalars),
      reduce: async (buffers, scalars) => runProgram(program, buffers, scalars),
      dispose: nothing,
    }),
    dispose: nothing,
  };
  return new Backend(driver);
}
