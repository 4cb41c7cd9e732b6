import { hostSamples, writeNpy } from "@sem/io";
import { expect, test } from "vitest";

test("an array with a short first axis is cut along a longer one", async () => {
  const shape = [2, 40, 3];
  const axes = shape.map((length, k) => ({ name: `x${k}`, points: new Float64Array(length) }));
  const values = new Float64Array(240).map((_, k) => k);
  const samples = hostSamples(axes, values);
  const file = new Uint8Array(128 + values.byteLength);
  const sizes = [];
  const slab = (...place) => samples.slab(...place).then((part) => (sizes.push(part.length) ? part : undefined));
  for (const rank of [0, 1, 2, 3]) {
    await writeNpy((bytes, at) => file.set(bytes, at), { ...samples, slab, team: { rank, size: 4 } });
  }
  expect(Math.max(...sizes)).toBe(60);
  expect(new Float64Array(file.buffer, 128)).toEqual(values);
});
