// What the browser test runs in Chromium.
import { checkBackend } from "@sem/backend-kit";
import { runProblem } from "@sem/problem";
import { wasm } from "@sem/wasm";
import { webgpu } from "@sem/webgpu";

const BACKENDS = { wasm: () => wasm({ threads: 2 }), webgpu: () => webgpu() };

async function failures(name) {
  const backend = await BACKENDS[name]();
  const results = await checkBackend(backend);
  backend.dispose();
  return { count: results.length, failed: results.filter(({ failure }) => failure) };
}

async function solve(name, problem, precision) {
  const [backend, host] = [await BACKENDS[name](), await wasm()];
  const { result } = await runProblem(backend, problem, { precision, host });
  for (const used of [backend, host]) used.dispose();
  return result;
}

Object.assign(globalThis, { failures, solve });
