import { BackendError } from "@sem/core";
import { integer } from "../code/control.js";
import { type Code, ModuleWriter } from "../code/encoder.js";
import { type Fusion, f64x2, lanesOf, v128 } from "../code/simd.js";
import { instantiate } from "./modules.js";

/** Tries the relaxed multiply-add. Throws if there is no SIMD at all. */
export function detectFusion(): Fusion {
  const [a, b, c] = [2, 3, 5].map(f64x2.constant);
  const works = (fusion: Fusion): boolean => evaluate(lanesOf("f64", fusion).mulAdd(a, b, c)) === 11;
  const found = (["addend-last", "addend-first", "none"] as const).find(works);
  if (found) return found;
  throw new BackendError(
    "WebAssembly with SIMD does not run here. Use a newer engine, allow 'wasm-unsafe-eval' in the page's " +
      "Content-Security-Policy, or use another backend.",
  );
}

/** The first lane of an expression, unless the engine refuses it. */
function evaluate(expression: Code): number | undefined {
  const writer = new ModuleWriter();
  writer.define(2, () => v128.store(integer(0), 0, expression));
  try {
    const module = new WebAssembly.Module(writer.bytes(false));
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 1 });
    instantiate(module, memory)(0, 0);
    return new Float64Array(memory.buffer)[0];
  } catch {
    return undefined;
  }
}
