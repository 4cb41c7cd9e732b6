import { MemoryError, Resource, scoped } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { describe, expect, test, vi } from "vitest";
import { alteredBackend, fieldOf, someMatrix } from "./support.js";

const layout = { shape: [10, 10], precision: "f64" };

describe("fields", async () => {
  const backend = await cpuReference();

  test("are written and read in blocks, complex values as pairs", async () => {
    const z = await fieldOf(backend, [3], [1, 2, 3, 4, 5, 6], "f32");
    await z.write([0.1, 8], { offset: 1 });
    expect(await z.read({ offset: 1 })).toEqual(Float32Array.of(0.1, 8, 5, 6));
    expect(await z.read({ offset: 3 })).toHaveLength(0);
    await expect(z.write([1, 2, 3])).rejects.toThrow(/give 6, 2 for each node/);
    await expect(z.write([1], { offset: 0 })).rejects.toThrow(/2 for each node/);
    await expect(z.write([1, 2, 3, 4], { offset: 2 })).rejects.toThrow(/at most 2/);
    await expect(z.read({ offset: 2, count: 2 })).rejects.toThrow(/count: is 2/);
    await expect(z.read({ offset: -1 })).rejects.toThrow(/offset: is -1/);
  });

  test("keep every value of a write that takes several blocks", async () => {
    const values = new Float32Array(2 ** 22 + 3).map((_, k) => k);
    const u = await fieldOf(backend, [values.length], values, "f32");
    expect((await u.read()).every((value, k) => value === k)).toBe(true);
  });

  test("need a shape of whole numbers", () => {
    for (const shape of [[], [0], [2, 1.5]]) expect(() => backend.field({ shape, precision: "f64" })).toThrow(/shape/);
  });
});

describe("memory", () => {
  test("is counted, refused before it is allocated, and given back once", async () => {
    const release = vi.fn();
    const backend = await alteredBackend(() => ({ memory: 2000, release }));
    const z = backend.field(layout, { complex: true });
    expect(backend.freeMemory).toBe(400);
    expect(() => backend.field(layout)).toThrow(MemoryError);
    backend.field({ ...layout, precision: "f32" });
    z.dispose();
    z[Symbol.dispose]();
    expect([backend.freeMemory, release.mock.calls.length]).toEqual([1600, 2]);
  });

  test("that is lacking is stated with the mend", async () => {
    const backend = await alteredBackend(() => ({ memory: 2.5e9 }));
    expect(() => backend.requireMemory({ shape: [2000, 2000, 2000], precision: "f64" }, 3, "The solve")).toThrow(
      "The solve needs about 192 GB of memory (3 arrays of 2000×2000×2000 numbers in f64), but 2.5 GB is free. " +
        "Use fewer points on the axes, or f32 precision, which halves it.",
    );
  });

  test("is given back when the second half of a complex field fails", async () => {
    const release = vi.fn();
    const allocate = vi
      .fn()
      .mockReturnValueOnce("first")
      .mockImplementation(() => {
        throw new MemoryError("full");
      });
    const backend = await alteredBackend(() => ({ memory: 2000, allocate, release }));
    expect(() => backend.field(layout, { complex: true })).toThrow("full");
    expect([backend.freeMemory, release.mock.calls]).toEqual([2000, [["first"]]]);
  });
});

describe("use after disposal throws", () => {
  const prepare = async () => {
    const backend = await cpuReference();
    const field = backend.field(layout);
    const matrix = someMatrix(10, 10);
    const kernel = backend.kernel(layout, { assign: [[field, 1]] });
    const product = backend.product(layout, { axis: 0, matrix });
    const transform = backend.transform(layout, { forward: [matrix] });
    const uses = {
      kernel: () => kernel.run(),
      product: () => product.apply(field),
      transform: () => transform.apply(field),
    };
    return { backend, field, kernel, product, transform, uses };
  };

  test.each(["kernel", "product", "transform"])("for a %s", async (name) => {
    for (const disposed of [name, "field", "backend"]) {
      const all = await prepare();
      all.uses[name]();
      all[disposed].dispose();
      expect(all.uses[name]).toThrow(new RegExp(`${disposed} was .*disposed of`));
    }
  });

  test("for a backend and its fields, which may still be disposed of", async () => {
    const [release, dispose] = [vi.fn(), vi.fn()];
    const backend = await alteredBackend(() => ({ release, dispose }));
    const field = backend.field(layout);
    backend.dispose();
    await expect(field.read()).rejects.toThrow(/disposed of/);
    await expect(backend.idle()).rejects.toThrow(/disposed of/);
    expect(() => backend.field(layout)).toThrow(/disposed of/);
    field.dispose();
    expect([release.mock.calls.length, dispose.mock.calls.length]).toEqual([0, 1]);
  });
});

describe("owners dispose in reverse order", () => {
  const recorder = () => {
    const log = [];
    return { log, item: (name) => ({ dispose: () => log.push(name) }) };
  };

  test("a resource, once", () => {
    const { log, item } = recorder();
    const resource = new (class extends Resource {
      parts = [this.own(item("a")), this.own(item("b"))];
    })();
    resource.dispose();
    resource.dispose();
    expect([resource.disposed, log]).toEqual([true, ["b", "a"]]);
  });

  test.each([
    [false, ["c", "a"]],
    [true, ["c", "b", "a"]],
  ])("a scope, which hands over what it keeps unless it fails (%s)", async (fails, expected) => {
    const { log, item } = recorder();
    const outcome = await scoped(async (scope) => {
      scope.own(item("a"));
      scope.keep(scope.own(item("b")));
      await null;
      scope.own(item("c"));
      if (fails) throw "failed";
      return "done";
    }).catch((reason) => reason);
    expect([outcome, log]).toEqual([fails ? "failed" : "done", expected]);
  });
});
