import { once } from "node:events";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { median } from "./race.js";

/** About a tenth of a second. */
const ROUNDS = 3e7;

/** The f64 operations a second of all threads together, when they do nothing but multiply-adds in registers. */
export async function peakFlops(threads: number): Promise<number> {
  const workers = Array.from({ length: threads }, () => new Worker(new URL(import.meta.url), { workerData: "peak" }));
  const rates = await Promise.all(workers.map(async (worker): Promise<number> => (await once(worker, "message"))[0]));
  return rates.reduce((sum, rate) => sum + rate);
}

if (!isMainThread && workerData === "peak") {
  const entry = import.meta.resolve("@sem/native");
  const addon: { spin(rounds: number): number } = createRequire(entry)("node-gyp-build")(
    fileURLToPath(new URL("..", entry)),
  );
  const rates = Array.from({ length: 7 }, () => {
    const start = performance.now();
    return (1000 * addon.spin(ROUNDS)) / (performance.now() - start);
  });
  parentPort?.postMessage(median(rates));
}
