import { setImmediate as nextTurn } from "node:timers/promises";
import { debugBackend } from "@sem/backend-kit";
import { disposable, MemoryError, Resource, scoped } from "@sem/core";
import { describe, expect, test, vi } from "vitest";
import { collectGarbage } from "../src/backend/host.js";
import { alteredBackend } from "./support.js";

const layout = { shape: [10, 10], precision: "f64" };

describe("an owner refuses at once", () => {
  test.each(["own", "keep"])("a promise, and what has no dispose, in scope.%s", async (way) => {
    await scoped((scope) => {
      expect(() => scope[way](Promise.resolve({ dispose() {} }))).toThrow(
        `scope.${way}: was given a promise; await it`,
      );
      for (const item of [undefined, [], 3]) expect(() => scope[way](item)).toThrow(/without dispose/);
    });
  });

  test.each(["own", "keep"])("scope.%s after the end, and leaves the item alone", async (way) => {
    const [scope, item] = [await scoped((scope) => scope), { dispose: vi.fn() }];
    expect(() => scope[way](item)).toThrow(/after its scope had ended/);
    expect(item.dispose).not.toHaveBeenCalled();
  });

  test("the same in a resource", () => {
    const resource = new (class extends Resource {})();
    expect(() => resource.own(Promise.resolve())).toThrow(/promise/);
    resource.dispose();
    expect(() => resource.own({ dispose() {} })).toThrow(/after it was disposed of/);
  });
});

test("disposable frees its parts once, last first, and a copy may replace dispose", () => {
  const log = [];
  const item = disposable(
    { value: 1 },
    ["a", "b"].map((name) => ({ dispose: () => log.push(name) })),
  );
  {
    using _copy = { ...item, dispose: () => log.push("copy") };
    using _own = item;
  }
  item.dispose();
  expect(log).toEqual(["b", "a", "copy"]);
});

describe("forgotten fields", () => {
  const setUp = async (more) => {
    const release = vi.fn();
    return { release, backend: await alteredBackend(() => ({ memory: 3000, release, ...more })) };
  };

  test("make room for new ones, and each buffer is released once", async () => {
    const { backend, release } = await setUp();
    const kept = backend.field(layout);
    for (let k = 0; k < 5; k++) {
      backend.field(layout, { complex: true });
      await nextTurn();
    }
    expect(release).toHaveBeenCalledTimes(8);
    expect(new Set(release.mock.calls.flat()).size).toBe(8);
    expect(release.mock.calls.flat().includes(kept.planes[0])).toBe(false);
  });

  test("go back to the budget when they are collected, unless a view of them lives", async () => {
    const { backend } = await setUp();
    const view = backend.field(layout).reshaped([100]);
    backend.field(layout);
    await vi.waitFor(() => {
      collectGarbage();
      expect(backend.freeMemory).toBe(2200);
    });
    expect(await view.read()).toHaveLength(100);
  });

  test("stay counted on a team, whose ranks must agree, and stay leaks on a debug backend", async () => {
    const [team, debugged] = [(await setUp({ team: {} })).backend, debugBackend((await setUp()).backend)];
    for (const backend of [team, debugged]) {
      for (let k = 0; k < 3; k++) backend.field(layout);
      await nextTurn();
      expect(() => backend.field(layout)).toThrow(MemoryError);
    }
    expect(debugged.leaks()).toHaveLength(3);
  });

  test("that are still live are counted in the error, with disposal as the first mend", async () => {
    const { backend } = await setUp();
    const fields = [backend.field(layout), backend.field(layout, { complex: true })];
    expect(() => backend.field(layout)).toThrow(/600 bytes is free\. 2 live fields hold 2\.4 kB\. Dispose of those/);
    expect(() => backend.requireMemory(layout, 4, "It")).toThrow(/2 live fields hold 2\.4 kB\. Use fewer points/);
    expect(fields.some(({ disposed }) => disposed)).toBe(false);
  });
});

test("a backend tells which fast paths it has", async () => {
  const backend = await alteredBackend(() => ({ prepareLineSolve: () => undefined }));
  expect([backend.hasFastPath("lineSolve"), backend.hasFastPath("transform")]).toEqual([true, false]);
  expect(() => backend.hasFastPath("fft")).toThrow(/use transform or lineSolve/);
});
