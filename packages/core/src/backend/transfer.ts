import { mul, variable } from "../expression/tree.js";
import { checkedPlanes, checkKinds, type Field, stagingFor, storable } from "./field.js";

/** Nodes that pass through the host at once. */
const BLOCK = 2 ** 22;

/** Sets target ← factor·source, for fields of one shape on any two backends and in any two precisions. */
export async function transfer(source: Field, target: Field, factor: number = 1): Promise<void> {
  const from = checkedPlanes("source", source, source?.backend, source?.shape);
  const to = checkedPlanes("target", target, target?.backend, source.shape);
  checkKinds(source, target, false);
  if (source.backend === target.backend) {
    const kernel = target.backend.kernel(target, { assign: [[target, mul(variable("factor"), source)]] });
    try {
      kernel.run({ factor });
    } finally {
      kernel.dispose();
    }
    return;
  }
  for (const [part, plane] of from.entries()) {
    for (let offset = 0; offset < source.size; offset += BLOCK) {
      const count = Math.min(BLOCK, source.size - offset);
      const values = await source.backend.settle(source.backend.ordered.read(plane, offset, count));
      const scaled = stagingFor(target, count);
      for (let i = 0; i < count; i++) scaled[i] = factor * values[i];
      target.backend.ordered.write(to[part], offset, storable(target, scaled));
    }
  }
}
