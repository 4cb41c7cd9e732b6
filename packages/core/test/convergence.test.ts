import { Monitor } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { expect, test } from "vitest";

test("progress is the share of the wanted digits that has been gained", () => {
  const reports = [];
  const monitor = new Monitor("pcg", { onProgress: (progress) => reports.push(progress) });
  const residuals = [1, 10, 1e-4, Number.NaN, 0];
  for (const residual of residuals) monitor.record(residual, 1e-8);
  expect(monitor.history).toEqual(residuals);
  expect(reports.map(({ fraction }) => fraction)).toEqual([0, 0, expect.closeTo(0.5, 12), 0, 1]);
  expect(reports[2]).toMatchObject({ stage: "pcg", iteration: 2, residual: 1e-4 });
});

test("bad options and an aborted signal are refused at the start", () => {
  expect(() => new Monitor("pcg", { tolerance: 0 })).toThrow(/tolerance: is 0/);
  expect(() => new Monitor("pcg", { maxIterations: 1.5 })).toThrow(/maxIterations: is 1.5/);
  expect(() => new Monitor("pcg", { signal: AbortSignal.abort(new Error("stop")) })).toThrow("stop");
});

test("a timer can abort a loop on a backend that answers at once", async () => {
  const kernel = (await cpuReference()).kernel({ shape: [1000], precision: "f64" }, { sums: { one: 1 } });
  const monitor = new Monitor("loop", { signal: AbortSignal.timeout(1) });
  const loop = async () => {
    for (let k = 0; k < 1e6; k++) monitor.record((await kernel.reduce()).one, 1);
  };
  await expect(loop()).rejects.toMatchObject({ name: "TimeoutError" });
});
