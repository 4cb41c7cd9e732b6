import { createHash } from "node:crypto";
import { cpuReference } from "@sem/cpu-reference";
import { parseProblem, runProblem } from "@sem/problem";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { npy } from "../../io/test/npy-support.js";
import { cOrder, coupled, from, levels, line, plane, RANGES, steps, well, X, Y, yFirst } from "./inputs-support.js";
import { axis, oscillator, refusal, resultOf } from "./support.js";

/** The files that `--out` writes, as far as they are read. */
async function folderOf(problem) {
  const run = await runProblem(await cpuReference(), problem);
  const numbers = (await Promise.all(run.fields.map((field) => field.read()))).flatMap((values) => [...values]);
  const shape = run.fields.length > 1 ? [run.fields.length, ...run.grid.shape] : run.grid.shape;
  return {
    "out/result.json": JSON.stringify({ formatVersion: 1, ...run.result, problem }),
    "out/field.npy": npy(numbers, shape, { descr: run.fields[0].complex ? "<c16" : "<f8" }),
  };
}

describe("a potential from a file", () => {
  const rows = (header, row) =>
    [header, ...Y.flatMap((y) => X.map((x) => row(x, y, coupled(x, y)).join(" ")))].join("\n");

  test.each([
    ["a table", {}, rows("x y V", (...row) => row)],
    ["a table without a header", {}, rows("", (...row) => row)],
    ["a table with NumPy's header", {}, rows("# y x V", (x, y, v) => [y, x, v])],
    ["a header among comments", {}, rows("# columns: y, x, V\n# y in nm\n# ----", (x, y, v) => [y, x, v])],
    ["a header with another separator", {}, rows("y,x,V", (x, y, v) => [y, x, v])],
    ["a header with commas and spaces", {}, rows("y, x, V", (x, y, v) => [y, x, v])],
    ["a column of text, which counts", { column: 4 }, rows("note y x V W", (x, y, v) => ["ok", y, x, v, 0])],
    ["named columns", { axes: { x: "a", y: 3 }, column: "u" }, rows("u a b w", (x, y, v) => [v, x, y, 0])],
    ["a matrix", { axes: RANGES }, X.map((x) => Y.map((y) => coupled(x, y)).join(";")).join("\n")],
    ["C order", { axes: RANGES }, npy(cOrder, [15, 9], { descr: ">i4" })],
    ["Fortran order", { axes: RANGES }, npy(yFirst, [15, 9], { fortran: true })],
    ["axes in another order", { axes: { y: { file: "y" }, x: RANGES.x } }, npy(yFirst, [9, 15])],
    ["falling positions", { axes: { x: [7, -7], y: [8, -8] } }, npy(cOrder.toReversed(), [15, 9])],
  ])("gives the level of the formula: %s", async (_, keys, v) => {
    const [expected] = await levels({ ...plane, potential: "x^2 + 2*y^2 + x*y + x" }, {});
    const [found] = await levels({ ...plane, potential: { file: "v", ...keys } }, { v, y: npy(Y, [9]) });
    expect(found).toBeCloseTo(expected, 10);
  });

  test.each([0, 1, 3, 5])("is interpolated at the order of degree %i", async (degree) => {
    const error = async (count) => {
      const problem = {
        task: "solve",
        axes: { x: axis(1, 12, 40) },
        source: "pi^2*sin(pi*x)",
        exact: { file: "u", degree },
      };
      return (await resultOf(problem, from({ u: line(steps(-1, 1, count), (x) => Math.sin(Math.PI * x)) }))).error.l2;
    };
    expect(Math.abs(Math.log2((await error(42)) / (await error(83))) - degree - 1)).toBeLessThan(0.55);
  });

  test("along one axis stays separable, and is listed with its digest", async () => {
    const text = line(X, (x) => x * x);
    const problem = { ...oscillator, constants: { V: { file: "v.csv" } }, potential: "V + y^2" };
    const result = await resultOf(problem, { files: () => Buffer.from(text) });
    expect(result).toMatchObject({ iterations: 0, warnings: [], eigenvalues: [expect.closeTo(2, 7)] });
    const digest = `sha256:${createHash("sha256").update(text).digest("hex")}`;
    expect(result.inputs).toEqual([{ file: "v.csv", bytes: text.length, digest }]);
  });

  test("along two axes of three is the same along the third", async () => {
    const axes = { x: axis(6, 6, 2), z: axis(4, 4, 2), y: axis(5, 6, 2) };
    const [expected] = await levels({ ...plane, axes, potential: "x^2 + 2*y^2 + x*y + x" }, {});
    const [found] = await levels(
      { ...plane, axes, potential: { file: "v", axes: RANGES } },
      { v: npy(cOrder, [15, 9]) },
    );
    expect(found).toBeCloseTo(expected, 10);
  });

  test("warns of a swing at a jump, which degree 1 avoids", async () => {
    const contents = from({ "v.csv": line(X, (x) => (Math.abs(x) > 2 ? 10 : 0)) });
    expect((await resultOf(well, contents)).warnings[0]).toMatch(/a jump.*degree: 1/);
    const linear = await resultOf({ ...well, potential: { file: "v.csv", degree: 1 } }, contents);
    expect(linear.warnings.join()).not.toMatch(/degree: 1/);
  });

  test("is continued beyond its samples only as the file says", async () => {
    const contents = { "v.csv": line(steps(-3, 3, 13), (x) => x * x - 10) };
    await expect(levels(well, contents)).rejects.toThrow(/potential: v.csv covers x from -3 to 3.*outside/);
    for (const [outside, formula] of Object.entries({ zero: "(abs(x) < 3)*(x^2 - 10)", nearest: "min(x^2, 9) - 10" })) {
      const [found] = await levels({ ...well, potential: { file: "v.csv", outside } }, contents);
      expect(found).toBeCloseTo((await levels({ ...well, potential: formula }, {}))[0], 10);
    }
    // Mathieu's a₀(q = 1), from samples that lack the end of the period.
    const ring = { ...well, axes: { x: { basis: "fourier", range: ["-pi/2", "pi/2"], points: 21 } } };
    const cosine = { v: line(steps(0, Math.PI, 101).slice(0, -1), (x) => 2 * Math.cos(2 * x)) };
    const [a0] = await levels({ ...ring, potential: { file: "v", outside: "periodic" } }, cosine);
    expect(a0).toBeCloseTo(-0.455138604, 8);
  });

  test("may be driven in time, and may absorb", async () => {
    const problem = { task: "evolve", axes: plane.axes, initial: "exp(-x^2 - y^2)", time: { end: 0.2, step: 0.05 } };
    const v = npy(
      X.flatMap((x) => Y.flatMap((y) => [x * y, (-x * x) / 4])),
      [15, 9],
      { descr: "<c16" },
    );
    const constants = { V: { file: "v", axes: RANGES } };
    const found = await resultOf({ ...problem, constants, potential: "V + real(V)*sin(t)" }, from({ v }));
    const expected = await resultOf({ ...problem, potential: "x*y - i*x^2/4 + x*y*sin(t)" });
    expect(found.norm).toBeCloseTo(expected.norm, 5);
    expect(found.energy).toBeCloseTo(expected.energy, 3);
  });
});

describe("a source or an initial state from a file", () => {
  test.each([
    ["1", () => 1],
    ["exp(-8*x^2)", (x) => Math.exp(-8 * x * x)],
  ])("gives the solution and the warnings of the formula %s, with no exact solution", async (source, f) => {
    const problem = { task: "solve", axes: { x: axis(2, 12, 6) }, potential: 1, probes: { middle: [0] } };
    const expected = await resultOf({ ...problem, source });
    const found = await resultOf({ ...problem, source: { file: "s" } }, from({ s: line(steps(-2, 2, 801), f) }));
    expect(found.probes.middle).toBeCloseTo(expected.probes.middle, 7);
    expect(found.warnings).toHaveLength(expected.warnings.length);
  });

  test("may be complex", async () => {
    const s = `x,Im f,Re f\n${steps(-1, 1, 5)
      .map((x) => `${x},${6 * x},2`)
      .join("\n")}`;
    const problem = { task: "solve", axes: { x: axis(1, 4, 2) }, source: { file: "s" }, exact: "(1 - x^2)*(1 + i*x)" };
    expect((await resultOf(problem, from({ s }))).error.max).toBeLessThan(1e-13);
    const open = await resultOf(
      { ...problem, axes: { x: { range: [-1, 1], boundary: "dirichlet" } }, accuracy: 1e-8 },
      from({ s }),
    );
    expect(open).toMatchObject({ converged: true, error: { max: expect.closeTo(0, 11) } });
  });

  test("may be a state of an earlier run, in a smaller box with another basis", async () => {
    const folder = await folderOf({ ...oscillator, potential: "x^2 + 4*y^2", states: 2 });
    const axes = { y: { basis: "hermite", points: 30, scale: 0.7 }, x: axis(9, 12, 6) };
    for (const [file, state, level] of [
      ["out", 1, 5],
      ["out/result.json", 0, 3],
    ]) {
      const problem = { task: "evolve", axes, potential: "x^2 + 4*y^2", initial: { file, state }, time: { end: 1 } };
      const { energy, norm } = await resultOf(problem, from(folder));
      expect(norm).toBeCloseTo(1, 5);
      expect(energy).toBeCloseTo(level as number, 4);
    }
    const beyond = { task: "evolve", axes, initial: { file: "out", state: 2 }, time: { end: 1 } };
    await expect(resultOf(beyond, from(folder))).rejects.toThrow(/^initial.state: .*2/);
  });

  test.each([
    ["Hermite functions", { basis: "hermite", points: 20 }, {}, 7],
    ["a Fourier axis", { basis: "fourier", range: [-8, 8], points: 48 }, {}, 7],
    ["unequal cells", { edges: [-8, -3, 0, 2, "L"], degree: 16, boundary: "neumann" }, { constants: { L: 8 } }, 7],
    ["the grid of accuracy", { range: [-8, 8] }, { accuracy: 1e-8 }, 4],
  ])("may be an earlier result on %s, under another name", async (_, r, keys, digits) => {
    const folder = await folderOf({ task: "eigenstates", axes: { r }, potential: "r^2", ...keys });
    // The sign of a state is arbitrary.
    const source = "3*abs(psi)";
    const constants = { psi: { file: "out", axes: { x: "r" } } };
    const problem = { task: "solve", axes: { x: axis(7, 16, 5) }, constants, potential: "x^2 + 2", source };
    const { error } = await resultOf({ ...problem, exact: "exp(-x^2/2)/pi^(1/4)" }, from(folder));
    expect(error.max).toBeCloseTo(0, digits);
  });

  test("is not the bare array of an earlier run at equal steps", async () => {
    const folder = await folderOf({ ...well, potential: "x^2" });
    const potential = { file: "out/field.npy", axes: { x: [-7, 7] } };
    await expect(levels({ ...well, potential }, folder)).rejects.toThrow(/nodes of a run.*file: out\/result.json/);
  });

  test("lets a ground state start where an earlier one ended", async () => {
    const gas = { task: "ground-state", axes: plane.axes, potential: "x^2 + y^2", interaction: 20 };
    const [folder, cold] = [await folderOf(gas), await resultOf(gas)];
    for (const initial of [{ file: "out" }, { file: "out/field.npy", nodal: true }]) {
      const warm = await resultOf({ ...gas, initial }, from(folder));
      expect(warm.iterations).toBeLessThan(cold.iterations / 2);
      const ladder = await resultOf({ ...gas, initial, coarse: [{ degree: 5 }] }, from(folder));
      expect(ladder.energy).toBeCloseTo(cold.energy, 9);
    }
  });

  test("or take the fields of the option start, which stay the caller's", async () => {
    const gas = { task: "ground-state", axes: plane.axes, potential: "x^2 + y^2", interaction: 20 };
    const backend = await cpuReference();
    const start = await runProblem(backend, gas);
    const free = backend.freeMemory;
    const again = await runProblem(backend, gas, { start });
    expect(again.result.iterations).toBeLessThan(start.result.iterations / 2);
    const wider = await runProblem(backend, { ...gas, axes: { x: axis(7, 10, 3), y: axis(6, 10, 3) } }, { start });
    expect(wider.result.energy).toBeCloseTo(start.result.energy, 2);
    for (const run of [again, wider]) run.dispose();
    expect([start.fields[0].disposed, backend.freeMemory]).toEqual([false, free]);
  });
});

describe("refusals", () => {
  test.each([
    [{}, undefined, /^potential: v is neither a file nor a folder/],
    [{}, npy(cOrder, [15, 9]), /does not say where its samples lie.*nodal: true/],
    [{ nodal: true }, npy(cOrder, [15, 9]), /^potential.nodal: .*15×9 and the grid 23×23/],
    [{ axes: { x: [0, 1] } }, npy(cOrder, [15, 9]), /has x, but v has the shape 15×9/],
    [{ axes: RANGES }, npy(cOrder.with(10, Number.NaN), [15, 9]), /NaN at x = -6, y = -6/],
    [{ axes: RANGES }, npy([...cOrder, ...cOrder], [15, 9], { descr: "<c16" }), /^potential: is complex/],
    [{ state: 1 }, "x,V\n0,1", /^potential.state: has no use with a table/],
    [{}, "x,y,V\n0,0,1\n0,1,1\n1,0,1", /no row for x = 1, y = 1/],
    [{}, "x,y,V\n0,0,1\n1,1,1\n2,2,1", /Scattered/],
    [{}, "x,V\n0,1\n0,2", /two values at x = 0/],
    [{}, "x,V,W\n0,1,2", /say which holds the values/],
    [{}, "0,1\n1,2", /2 columns, which do not give x, y and a value/],
    [{ column: "U" }, "x,V\n0,1", /^potential.column: .*"x", "V"/],
    [{}, "V,a,b\n0,1,2", /do not give x, y and a value/],
    [{ axes: RANGES }, "x,y,V\n0,0,1\n0,1,1", /^potential.axes: .*its own in columns \("x", "y", "V"\)/],
    [{ axes: RANGES }, "0,0,1\n0,1,1\n1,0,1\n1,1,1", /its own in columns; remove axes/],
    [{ axes: { x: [-7, 7] } }, "0,5\n1,5\n2,5", /decimal: comma/],
    [{}, "PK\x03\x04", /zip archive/],
  ])("name the cause: %#", async (keys, v, message) => {
    await expect(levels({ ...plane, potential: { file: "v", ...keys } }, { v })).rejects.toThrow(message);
  });

  test("are all that damaged tables give", async () => {
    const clean = "y,x,V,note\n-2,-2,1,a\n-2,2,2\n2,-2,3\n2,2,4.5,b";
    const insertion = fc.string({ unit: fc.constantFrom(..."xyV019.,;e-#\n "), maxLength: 3 });
    const keys = fc.constantFrom({}, { column: 3 }, { axes: RANGES }, { nodal: true }, { outside: "periodic" });
    const small = { task: "eigenstates", axes: { x: axis(2, 3, 1), y: axis(2, 3, 1) } };
    const property = fc.asyncProperty(fc.nat(clean.length), fc.nat(20), insertion, keys, (at, cut, text, own) =>
      levels(
        { ...small, potential: { file: "v", ...own } },
        { v: clean.slice(0, at) + text + clean.slice(at + cut) },
      ).then(
        ([level]) => Number.isFinite(level),
        ({ name, message }) => name === "InputError" && /^potential/.test(message) && !/undefined|NaN/.test(message),
      ),
    );
    await fc.assert(property, { seed: 8, numRuns: 300 });
  });

  test("come before any file is read, where they can", async () => {
    expect(refusal({ ...well, potential: "v.csv" }).message).toMatch(/write \{ file: v.csv \}/);
    expect(refusal({ ...well, potential: { fiel: "v" } }).message).toMatch(/^potential.fiel: .*"file"/);
    expect(refusal({ ...well, potential: { file: "v", degree: 2 } }).key).toBe("potential.degree");
    expect(refusal({ ...well, potential: { file: "v", axes: { z: 1 } } }).key).toBe("potential.axes.z");
    expect(refusal({ ...well, constants: { V: { file: "v" } }, kinetic: "V" }).message).toMatch(
      /^kinetic: uses a file/,
    );
    expect(refusal({ ...well, source: { file: "v" } }).message).toMatch(/^source: belongs to the task solve/);
    await expect(runProblem(await cpuReference(), parseProblem(JSON.stringify(well)))).rejects.toThrow(/option files/);
  });
});
