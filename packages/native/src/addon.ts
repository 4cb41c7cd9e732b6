import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { BackendError, type Values } from "@sem/core";

/** An opaque value of the addon's. */
export interface Handle<Kind extends "engine" | "buffer" | "plan"> {
  readonly kind: Kind;
}

/** A family of kernels. */
export type InstructionSet = "avx512" | "avx2" | "portable";

/** The register blocking of one family of kernels. */
export interface Geometry {
  readonly name: InstructionSet;
  /** The bytes in one row of a panel. */
  readonly rowBytes: number;
  /** The rows of a matrix that are multiplied at once. */
  readonly blockRows: number;
}

/** The bytes of a result: at once if the job ran on the calling thread. */
export type Answer = ArrayBuffer | Promise<ArrayBuffer>;

type Engine = Handle<"engine">;
type Buffer = Handle<"buffer">;

/** csrc/addon.c. A `brief` job runs on the calling thread if no other is waiting. */
export interface Addon {
  /** Those that this processor can run, the fastest first. */
  readonly instructionSets: readonly Geometry[];
  createEngine(threads: number): Engine;
  createBuffer(entryBytes: number, length: number): Buffer;
  createPlan(instructionSet: number, isF64: boolean, words: Float64Array, values: Float64Array): Handle<"plan">;
  close(handle: Engine | Buffer | Handle<"plan">): void;
  run<Reduces extends boolean>(
    engine: Engine,
    plan: Handle<"plan">,
    buffers: readonly Buffer[],
    scalars: Float64Array,
    brief: boolean,
    reduces: Reduces,
  ): Reduces extends true ? Answer : undefined;
  write(engine: Engine, buffer: Buffer, offset: number, values: Values | Uint16Array): void;
  read(engine: Engine, buffer: Buffer, offset: number, count: number, brief: boolean): Answer;
  view(buffer: Buffer, offset: number, count: number): ArrayBuffer;
  detach(view: ArrayBuffer): void;
  idle(engine: Engine): Answer;
}

export const PACKAGE_FOLDER: string = fileURLToPath(new URL("..", import.meta.url));

export function loadAddon(): Addon {
  try {
    return createRequire(import.meta.url)("node-gyp-build")(PACKAGE_FOLDER);
  } catch (error) {
    const cause = (error as Error).message.split("\n")[0];
    throw new BackendError(
      `The native addon did not load (${cause}). ` +
        'Install GCC or Clang and run "npm rebuild @sem/native" (in a checkout, "npm run build"), or use another backend.',
      { cause: error },
    );
  }
}
