/** The worker. It keeps the fields of the last run, and cuts pictures from them on request. */
import { InputError } from "@sem/core";
import { FormulaError } from "@sem/formula";
import type { Fault, Request, Send } from "../messages.js";
import { benchmark } from "./benchmark.js";
import type { FieldStore } from "./field-store.js";
import { runJob } from "./job.js";

const send: Send = (reply) => postMessage(reply);
let store: FieldStore | undefined;

async function answer(request: Request): Promise<void> {
  if (request.kind === "benchmark") await benchmark(send);
  else if (request.kind === "run") {
    store?.dispose();
    store = undefined;
    store = await runJob(request.job, send);
  } else if (store) send({ kind: "section", section: await store.section(request.cut) });
}

function faultOf(error: unknown): Fault {
  return {
    message: error instanceof Error ? error.message : String(error),
    key: error instanceof InputError ? error.key : undefined,
    position: error instanceof FormulaError ? error.position : undefined,
  };
}

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  answer(data).then(
    () => send({ kind: "done" }),
    (error) => send({ kind: "failed", fault: faultOf(error) }),
  );
});
