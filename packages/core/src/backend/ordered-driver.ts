import type { Values } from "../base/precision.js";
import type { Owned } from "../base/scope.js";
import type { Program } from "../expression/program.js";
import type {
  Driver,
  LineSolveSpec,
  PreparedLineSolve,
  PreparedProduct,
  PreparedProgram,
  PreparedTransform,
  ProductSpec,
  TransformSpec,
} from "./contract.js";

/**
 * The calls to a driver, kept in order with work on the host. Such work has to wait for a read, and until it is done all
 * later calls wait behind it. At any other time they go straight through.
 */
export class OrderedDriver implements Owned {
  readonly #driver: Driver;
  /** What waits, after the host's work that is running. Absent if none is. */
  #waiting?: (() => void | Promise<void>)[];
  #failure?: { readonly error: unknown };

  /** Takes ownership of `driver`. */
  constructor(driver: Driver) {
    this.#driver = driver;
  }

  /** Enqueues work on the host, which calls the driver itself. If it fails, the next answer rejects. */
  onHost(work: (driver: Pick<Driver, "read" | "write">) => Promise<void>): void {
    const task = (): Promise<void> => work(this.#driver);
    if (this.#waiting) this.#waiting.push(task);
    else void this.#drain([task]);
  }

  release(buffer: unknown): void {
    this.#call(() => this.#driver.release(buffer));
  }

  write(buffer: unknown, offset: number, values: Values): void {
    const kept = this.#kept(values);
    this.#call(() => this.#driver.write(buffer, offset, kept));
  }

  read(buffer: unknown, offset: number, count: number): Promise<Values> {
    return this.ask(() => this.#driver.read(buffer, offset, count));
  }

  idle(): Promise<void> {
    return this.ask(() => this.#driver.idle());
  }

  /** Makes a call that has an answer, in its turn. */
  ask<T>(call: () => Promise<T>): Promise<T> {
    const answer = (): Promise<T> => {
      const failure = this.#failure;
      this.#failure = undefined;
      return failure ? Promise.reject(failure.error) : call();
    };
    if (!this.#waiting) return answer();
    return new Promise((resolve) => this.#call(() => resolve((async () => answer())())));
  }

  prepareProduct(spec: ProductSpec): PreparedProduct<unknown> {
    const step = this.#driver.prepareProduct(spec);
    return { run: (input, output) => this.#call(() => step.run(input, output)), dispose: this.#disposal(step) };
  }

  prepareProgram(program: Program): PreparedProgram<unknown> {
    const step = this.#driver.prepareProgram(program);
    return {
      run: (buffers, scalars) => {
        const kept = this.#kept(scalars);
        this.#call(() => step.run(buffers, kept));
      },
      reduce: (buffers, scalars) => {
        const kept = this.#kept(scalars);
        return this.ask(() => step.reduce(buffers, kept));
      },
      dispose: this.#disposal(step),
    };
  }

  prepareTransform(spec: TransformSpec): PreparedTransform<unknown> | undefined {
    const step = this.#driver.prepareTransform?.(spec);
    if (!step) return undefined;
    return {
      run: (input, output, scalars) => {
        const kept = this.#kept(scalars);
        this.#call(() => step.run(input, output, kept));
      },
      dispose: this.#disposal(step),
    };
  }

  prepareLineSolve(spec: LineSolveSpec): PreparedLineSolve<unknown> | undefined {
    const step = this.#driver.prepareLineSolve?.(spec);
    return step && { run: (...args) => this.#call(() => step.run(...args)), dispose: this.#disposal(step) };
  }

  dispose(): void {
    this.#call(() => this.#driver.dispose());
  }

  #disposal(step: Owned): () => void {
    return () => this.#call(() => step.dispose());
  }

  /** Arguments are borrowed, so a call that waits needs a copy. */
  #kept<T extends Values>(values: T): T {
    return this.#waiting ? (values.slice() as T) : values;
  }

  #call(call: () => void): void {
    if (this.#waiting) this.#waiting.push(call);
    else call();
  }

  async #drain(tasks: (() => void | Promise<void>)[]): Promise<void> {
    this.#waiting = tasks;
    while (tasks.length > 0) {
      for (const task of tasks.splice(0)) {
        try {
          const pending = task();
          if (pending) await pending;
        } catch (error) {
          this.#failure ??= { error };
        }
      }
    }
    this.#waiting = undefined;
  }
}
