import type { Reply, Request, Send } from "./messages.js";

/** The page's end of the worker. Requests are answered one at a time, in order. */
export class Solver {
  #worker?: Worker;
  readonly #queue: { readonly request: Request; readonly receive: Send; readonly settle: () => void }[] = [];

  /** Passes each reply to `receive`. It resolves when the request has ended, or has been stopped. */
  ask(request: Request, receive: Send): Promise<void> {
    return new Promise((settle) => {
      if (this.#queue.push({ request, receive, settle }) === 1) this.#post();
    });
  }

  /** Ends the worker, since one that is computing reads no messages. Its fields go with it. */
  stop(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const { settle } of this.#queue.splice(0)) settle();
  }

  #post(): void {
    this.#worker ??= this.#start();
    this.#worker.postMessage(this.#queue[0].request);
  }

  #start(): Worker {
    const worker = new Worker(new URL("./worker/main.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.#worker) return;
      this.#queue[0].receive(data);
      if (data.kind !== "done" && data.kind !== "failed") return;
      this.#queue.shift()?.settle();
      if (this.#queue.length > 0) this.#post();
    };
    worker.onerror = ({ message }) => {
      const fault = { message: `The solver could not run (${message ?? "it did not load"}). Reload the page.` };
      this.#queue[0]?.receive({ kind: "failed", fault });
      this.stop();
    };
    return worker;
  }
}
