import type { LineSolveScalars } from "@sem/core";
import type { SpreadBuffer } from "./buffer.js";
import type { SpreadLineSolve } from "./line-solve.js";
import type { Queue } from "./queue.js";
import { NO_SCALARS, type SpreadTransform } from "./transform.js";

/** Products that have been held back, and perhaps a line solve on their result. */
interface Chain {
  readonly transform: SpreadTransform;
  readonly input: SpreadBuffer;
  readonly output: SpreadBuffer;
  solve?: { readonly lines: SpreadLineSolve; readonly scalars: Required<LineSolveScalars> };
}

/**
 * Enqueues transforms and line solves. "Products, line solve, products" on one buffer can share its transposes, so the
 * first two wait for the third, or for any other call. What is joined depends on the calls alone, and so is the same on
 * all ranks. The two planes of a complex field are two chains.
 */
export class Fusion {
  readonly #queue: Queue;
  #chains: Chain[] = [];

  constructor(queue: Queue) {
    this.#queue = queue;
  }

  transform(
    transform: SpreadTransform,
    input: readonly SpreadBuffer[],
    output: readonly SpreadBuffer[],
    scalars: Float64Array,
  ): void {
    const { spec, split, crosses } = transform;
    for (const buffer of [...input, ...output]) buffer.adopt(split);
    if (!crosses || spec.complex || spec.multiplier || spec.backward.some(Boolean)) {
      this.#enqueue(transform, [...input], [...output], scalars.slice());
      return;
    }
    const link = { transform, input: input[0], output: output[0] };
    if (this.#close(link)) return;
    const shares = (chain: Chain): boolean =>
      [chain.input, chain.output].some((own) => own === link.input || own === link.output);
    if (this.#chains.length !== 1 || this.#chains.some(shares)) this.#queue.run(() => {});
    this.#hold([...this.#chains, link]);
  }

  lineSolve(
    lines: SpreadLineSolve,
    input: SpreadBuffer,
    output: SpreadBuffer,
    scalars: Required<LineSolveScalars>,
  ): void {
    for (const buffer of [input, output]) buffer.adopt(lines.split);
    const solve = { lines, scalars: { ...scalars } };
    const chain = this.#chainOn(input, output, lines.split.shape);
    if (chain && !chain.solve) chain.solve = solve;
    else this.#queue.run(() => lines.run(input.local, output.local, solve.scalars));
  }

  /** Enqueues a chain that these products end, if there is one. */
  #close(last: Chain): boolean {
    const chain = this.#chainOn(last.input, last.output, last.transform.spec.shape);
    const solver = chain?.solve?.lines.between(chain.transform, last.transform);
    if (!chain?.solve || !solver || !this.#chains.includes(chain)) return false;
    const others = this.#chains.filter((other) => other !== chain);
    const { input, output, solve } = chain;
    this.#hold([]);
    this.#queue.run(() => solver(input.local, output.local, solve.scalars));
    this.#hold(others);
    return true;
  }

  #chainOn(input: SpreadBuffer, output: SpreadBuffer, shape: readonly number[]): Chain | undefined {
    return this.#chains.find(
      (chain) => chain.output === output && input === output && `${chain.transform.spec.shape}` === `${shape}`,
    );
  }

  #hold(chains: Chain[]): void {
    const release = (): void => {
      this.#chains = [];
      for (const { transform, input, output, solve } of chains) {
        this.#enqueue(transform, [input], [output], NO_SCALARS);
        if (solve) this.#queue.run(() => solve.lines.run(output.local, output.local, solve.scalars));
      }
    };
    this.#chains = chains;
    this.#queue.held = chains.length > 0 ? release : undefined;
  }

  #enqueue(
    transform: SpreadTransform,
    input: readonly SpreadBuffer[],
    output: readonly SpreadBuffer[],
    scalars: Float64Array,
  ): void {
    const locals = (buffers: readonly SpreadBuffer[]): unknown[] => buffers.map(({ local }) => local);
    this.#queue.run(() => transform.run(locals(input), locals(output), scalars));
  }
}
