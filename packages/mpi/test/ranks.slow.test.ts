import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { hasMpi, launch } from "./launch.js";

const run = (ranks, name, ...args) =>
  launch(ranks, [process.execPath, fileURLToPath(new URL(`ranks/${name}.js`, import.meta.url)), ...args.map(String)])
    .ended;

async function printed(...call: Parameters<typeof run>) {
  const { code, stdout, stderr } = await run(...call);
  expect([code, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

describe.runIf(hasMpi("the MPI backend on real ranks"))("on real ranks", () => {
  test.each([1, 2, 3])("the conformance suite passes on %i, and nothing leaks", async (ranks) => {
    const { checks, all } = await printed(ranks, "conformance", "native", "native");
    expect(checks).toBeGreaterThan(30);
    expect(all).toEqual(Array(ranks).fill({ failures: [], leaks: [] }));
  });

  test("it passes on copies too, over a backend without views", async () => {
    expect((await printed(2, "conformance", "wasm", "wasm")).all).toEqual(Array(2).fill({ failures: [], leaks: [] }));
  });

  test("seeded steps on any shapes give one process's values, with more ranks than some axes have points", async () => {
    expect(await printed(5, "random-steps", 2026, 120)).toEqual([]);
  });

  test("a solve takes two transposes, or along a long split axis only the interfaces", async () => {
    const grids = [
      { cells: [5, 6, 7] },
      // These two are large enough for a banded solve along the last axis.
      { cells: [20, 20, 26] },
      { cells: [20, 20, 26], complex: true },
      { cells: [500, 3, 2] },
    ];
    const found = await printed(3, "traffic", JSON.stringify(grids));
    for (const { error } of found) expect(Number(error)).toBeLessThan(1e-12);
    // In a transpose, each rank keeps a third of its share.
    for (const { fields } of found.slice(0, 3)) expect(fields).toBeCloseTo(4 / 3, 2);
    expect(found[3].fields).toBeGreaterThan(0);
    expect(found[3].fields).toBeLessThan(0.1);
  });

  test("a sparse product along a split axis takes a rank little memory beside its shares", async () => {
    const products = [
      { shape: [120, 130, 131], rows: 4, reach: 55 },
      { shape: [120, 130, 131], rows: 120, reach: 20 },
      { shape: [7, 7, 7, 7, 7, 7, 7, 7], rows: 1, reach: 2 },
      // In place, the rows that come from other ranks are all held at once.
      { shape: [120, 130, 131], rows: 120, reach: 11, inPlace: true },
    ];
    for (const { error, shares } of await printed(4, "memory", JSON.stringify(products))) {
      expect(Number(error)).toBeLessThan(1e-13);
      expect(shares).toBeLessThan(0.45);
    }
  });

  test.concurrent.for([["the launcher"], ["MPI_Abort", "unknown"]])(
    "a failure on one rank ends all, by %s",
    async ([, ...args], { expect }) => {
      const { code, stdout, stderr } = await run(3, "failing", ...args);
      expect([code, stdout]).toEqual([1, ""]);
      expect(stderr).toContain("A fault of the user's program.");
    },
  );
});
