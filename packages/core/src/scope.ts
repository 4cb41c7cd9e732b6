/** Something that holds memory until it is disposed of. Disposing twice is harmless. */
export interface Owned {
  /** Releases what it holds. */
  dispose(): void;
}

/** Base of everything that holds backend memory: gives `dispose`, `using` and the check for use after disposal. */
export abstract class Resource implements Owned {
  readonly #owned: Owned[] = [];
  #disposed: boolean = false;

  /** Whether `dispose` was called. */
  get disposed(): boolean {
    return this.#disposed;
  }

  /** Releases what it holds. Work that is already enqueued still completes. */
  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    for (const item of this.#owned.splice(0).reverse()) item.dispose();
  }

  /** The same as `dispose`, for `using` declarations. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** Disposes of `item` together with this resource. */
  protected own<T extends Owned>(item: T): T {
    this.#owned.push(item);
    return item;
  }

  /** Throws if this resource, called `what` in the message, was disposed of. */
  protected assertLive(what: string): void {
    if (this.#disposed) throw new Error(`This ${what} was used after it was disposed of.`);
  }
}

/** The resources of one {@link scoped} call. */
export interface Scope {
  /** Disposes of `item` when the scope ends. */
  own<T extends Owned>(item: T): T;
  /** Hands `item` to the caller: it is disposed of only if the scope ends in an error. */
  keep<T extends Owned>(item: T): T;
}

/** Runs `body`, then disposes of all that it gave to the scope, however it ends. */
export async function scoped<T>(body: (scope: Scope) => T | Promise<T>): Promise<T> {
  const kept = new Map<Owned, boolean>();
  const register =
    (keep: boolean) =>
    <R extends Owned>(item: R): R => {
      kept.set(item, keep);
      return item;
    };
  let succeeded = false;
  try {
    const result = await body({ own: register(false), keep: register(true) });
    succeeded = true;
    return result;
  } finally {
    for (const [item, keep] of [...kept].reverse()) if (!(keep && succeeded)) item.dispose();
  }
}
