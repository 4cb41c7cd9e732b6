import { InputError } from "./errors.js";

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
    requireOwnable("own", item);
    if (this.#disposed) throw new Error("This resource was given something to own after it was disposed of.");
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
  let ended = false;
  const register =
    (keep: boolean) =>
    <R extends Owned>(item: R): R => {
      const key = keep ? "scope.keep" : "scope.own";
      requireOwnable(key, item);
      if (ended) {
        throw new InputError(
          key,
          "was called after its scope had ended, so nothing would dispose of the item; await all work inside scoped().",
        );
      }
      kept.set(item, keep);
      return item;
    };
  let succeeded = false;
  try {
    const result = await body({ own: register(false), keep: register(true) });
    succeeded = true;
    return result;
  } finally {
    ended = true;
    for (const [item, keep] of [...kept].reverse()) if (!(keep && succeeded)) item.dispose();
  }
}

/** Gives `value` a `dispose` that disposes of the parts, last first, and lets a `using` declaration call it. */
export function disposable<T extends object>(value: T, parts: readonly Owned[] = []): T & Owned & Disposable {
  for (const part of parts) requireOwnable("parts", part);
  const live = [...parts];
  return Object.assign(value, {
    dispose(): void {
      for (const part of live.splice(0).reverse()) part.dispose();
    },
    // Through `this`, so that a copy with a `dispose` of its own uses that one.
    [Symbol.dispose](this: Owned): void {
      this.dispose();
    },
  });
}

/** Whether a value can be awaited. */
export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

function requireOwnable(key: string, item: Owned): void {
  if (typeof item?.dispose === "function") return;
  if (isPromise(item))
    throw new InputError(key, "was given a promise; await it first, as in own(await grid.sample(…)).");
  throw new InputError(key, "was given something without dispose(); give a field, a prepared step or an operator.");
}
