import type { HalfFormat } from "../base/half.js";
import type { Layout } from "../base/layout.js";
import type { Matrix } from "../base/matrix.js";
import type { Precision, Values } from "../base/precision.js";
import type { Owned } from "../base/scope.js";
import type { Program } from "../expression/program.js";
import type { LineSolveOptions, LineSolveScalars } from "./line-solve.js";
import type { Team } from "./team.js";

/**
 * What a backend implements. `B` is its handle for one real array; a complex field is a pair of them.
 *
 * Calls take effect in the order in which they are made, but may finish later. Arguments have been checked, and are
 * borrowed: copy what is needed after the call returns. A buffer or a prepared step may be released while work that
 * uses it is still enqueued. A failure of enqueued work rejects the next promise.
 */
export interface Driver<B = unknown> extends Owned {
  /** The name that results report. */
  readonly name: string;
  /** The precisions of its buffers, the best first. */
  readonly precisions: readonly Precision[];
  /**
   * The 16-bit formats that it can store, if any. Such a buffer takes two bytes a number, is written and read as f32,
   * and goes to programs only. A store rounds once, to the nearest number, with ties to even. Programs may take
   * numbers below 2⁻¹²⁶ for zero.
   */
  readonly halfFormats?: readonly HalfFormat[];
  /** The bytes that all buffers together may take. */
  readonly memory: number;
  /**
   * A buffer with unspecified contents. `storage` is one of `halfFormats`, and comes with the precision f32. A product,
   * a transform or a line solve may see a buffer with neighbouring axes joined into one, in C order.
   */
  allocate(layout: Layout, storage?: HalfFormat): B;
  /** Frees a buffer. */
  release(buffer: B): void;
  /** Copies `values`, which have the buffer's precision, to the entries from `offset` on. */
  write(buffer: B, offset: number, values: Values): void;
  /** `count` entries from `offset` on, as they are after all earlier calls. */
  read(buffer: B, offset: number, count: number): Promise<Values>;
  /** Settles when all earlier calls have finished. */
  idle(): Promise<void>;
  /** Prepares the product with a real matrix along one axis. */
  prepareProduct(spec: ProductSpec): PreparedProduct<B>;
  /** Prepares pointwise arithmetic and reductions. */
  prepareProgram(program: Program): PreparedProgram<B>;
  /** An optional fast path. Where it is absent or returns nothing, products and a program do the work. */
  prepareTransform?(spec: TransformSpec): PreparedTransform<B> | undefined;
  /** An optional fast path, with a default in the same way. Solvers prefer it to two dense products where it exists. */
  prepareLineSolve?(spec: LineSolveSpec): PreparedLineSolve<B> | undefined;
  /**
   * An optional fast path for backends that wrap this one: up to 2²⁷ entries where they are, with no copy. They may be
   * used while the backend is idle, until the buffer is released.
   */
  view?(buffer: B, offset: number, count: number): Values | undefined;
  /** The processes that its buffers are spread over, if it has several. */
  readonly team?: Team<B>;
}

/** output[…, i, …] ← Σⱼ matrix[i, j]·input[…, j, …]. The shape is that of the input. */
export interface ProductSpec extends Layout {
  /** The index of the axis. */
  readonly axis: number;
  /** A real matrix, dense or sparse, square or rectangular. */
  readonly matrix: Matrix;
  /** Whether the product is added to the output. */
  readonly accumulate: boolean;
}

/** A product that is ready to run. */
export interface PreparedProduct<B> extends Owned {
  /** Enqueues it. Input and output may be one buffer if the matrix is square and nothing is accumulated. */
  run(input: B, output: B): void;
}

/** A program that is ready to run. */
export interface PreparedProgram<B> extends Owned {
  /** Enqueues it, for its stores alone. */
  run(buffers: readonly B[], scalars: Float64Array): void;
  /** Enqueues it, and gives its reductions. */
  reduce(buffers: readonly B[], scalars: Float64Array): Promise<ArrayLike<number>>;
}

/** Square matrices along several axes, a multiplier, then square matrices again. */
export interface TransformSpec extends Layout {
  /** Whether a matrix or the multiplier is complex. If so a run has two planes, real and imaginary; if not, one. */
  readonly complex: boolean;
  /** For each axis the matrix that comes first, if any. */
  readonly forward: readonly (Matrix | undefined)[];
  /** The step in the middle, if any. */
  readonly multiplier?: MultiplierSpec;
  /** For each axis the matrix that comes last, if any. */
  readonly backward: readonly (Matrix | undefined)[];
}

/** A pointwise factor that depends on λ = Σₖ spectrum[k][iₖ] alone. */
export interface MultiplierSpec {
  /** One array for each axis. */
  readonly spectrum: readonly Float64Array[];
  /** Loads λ from buffer 0, and updates the planes in the buffers that follow. It has no vectors or reductions. */
  readonly program: Program;
}

/** A transform that is ready to run. */
export interface PreparedTransform<B> extends Owned {
  /** Enqueues it. The output planes are either the input planes or others. */
  run(input: readonly B[], output: readonly B[], scalars: Float64Array): void;
}

/** A banded solve on every line along one axis. */
export interface LineSolveSpec extends Layout, LineSolveOptions {}

/** A line solve that is ready to run. */
export interface PreparedLineSolve<B> extends Owned {
  /** Enqueues it. Input and output may be one buffer. */
  run(input: B, output: B, scalars: Required<LineSolveScalars>): void;
}
