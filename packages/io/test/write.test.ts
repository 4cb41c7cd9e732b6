import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { grid } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { parseFormula } from "@sem/formula";
import { components } from "@sem/gpe";
import { csvText, nodalSamples, uniformSamples, writeHdf5, writeNpy, writeVtk } from "@sem/io";
import { fileNames } from "@sem/io/internal";
import { Folder } from "@sem/io/node";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { VTR, withReader } from "./python.js";

const root = mkdtempSync(join(tmpdir(), "sem-write-"));
const backend = await cpuReference();
afterAll(() => rmSync(root, { recursive: true }));

const line = (degree, end = 1) => qk({ range: [0, end], degree, cells: 2, boundary: "neumann" });
const [x, y, z] = [line(2), line(3, 2), line(4, 3)];
const box = grid(backend, { x, y, z });
const sample = (space, text) => space.sample(parseFormula(text, { coordinates: space.names }));
const real = await sample(box, "x^2 + 10*y + 100*z^3");
const complex = await sample(box, "x*y + i*z");
const folder = await Folder.open(root);
const npy = (name, source) => folder.write(`${name}.npy`, (write) => writeNpy(write, source));
await Promise.all([npy("x", x.nodes), npy("y", y.nodes), npy("z", z.nodes)]);
const MESH = `x, y, z = np.meshgrid(*[np.load(n + ".npy") for n in "xyz"], indexing="ij", sparse=True)
near = lambda a, b: bool(np.allclose(a, b, rtol=1e-6 if a.dtype in ("f4", "c8") else 1e-13, atol=1e-12))
`;

/** Samples of 1e6 i + 1e3 j + k + c/2 at the index (i, c, j, k), which take two slabs along any direction. */
function large() {
  const shape = [130, 2, 140, 120];
  const points = (count) => Float64Array.from({ length: count }, (_, k) => k);
  const axes = [..."xcyz"].map((name, k) => ({ name, points: points(shape[k]), discrete: name === "c" }));
  const slab = async (axis, from, count) => {
    const own = axes.map((one, k) => (k === axis ? one.points.slice(from, from + count) : one.points));
    const values = new Float64Array(own.reduce((all, { length }) => all * length, 1));
    let n = 0;
    for (const i of own[0])
      for (const c of own[1])
        for (const j of own[2]) for (const k of own[3]) values[n++] = 1e6 * i + 1e3 * j + k + c / 2;
    return values;
  };
  return { axes, precision: "f64", complex: false, slab };
}

withReader("numpy", "the .npy files", (python) => {
  test("NumPy reads real, complex, single, stacked and resampled fields", async () => {
    const single = grid(backend, { x, y, z }, { precision: "f32" });
    await npy("real", real);
    await npy("single", await sample(single, "x*y + i*z"));
    await npy("stack", [[real, complex]]);
    await npy("uniform", uniformSamples(box, real, { x: 4, z: 11 }));
    await npy("large", large());
    const script = `${MESH}
files = {n: np.load(n + ".npy") for n in ("real", "single", "stack", "uniform", "large")}
f = lambda x, y, z: x**2 + 10*y + 100*z**3
even = np.meshgrid(np.linspace(0, 1, 4), np.linspace(0, 2, 7), np.linspace(0, 3, 11), indexing="ij")
i, c, j, k = np.ogrid[:130, :2, :140, :120]
wanted = [f(x, y, z), x*y + 1j*z, [[f(x, y, z), x*y + 1j*z]], f(*even), 1e6*i + 1e3*j + k + c/2]
out = [[str(a.dtype), a.shape, near(a, b)] for a, b in zip(files.values(), wanted)]`;
    expect(python(root, script)).toEqual([
      ["float64", [5, 7, 9], true],
      ["complex64", [5, 7, 9], true],
      ["complex128", [1, 2, 5, 7, 9], true],
      ["float64", [4, 7, 11], true],
      ["float64", [130, 2, 140, 120], true],
    ]);
  });

  test("a field of several blocks is read a block at a time, and arrives whole", async () => {
    const field = backend.field({ shape: [1100, 1000], precision: "f32" });
    await field.write(Float32Array.from({ length: field.size }, (_, k) => k));
    let largest = 0;
    await folder.write("blocks.npy", (write) =>
      writeNpy((bytes, position) => {
        largest = Math.max(largest, bytes.length);
        return write(bytes, position);
      }, field),
    );
    expect(largest).toBeLessThan(4 * field.size);
    expect(python(root, 'out = bool((np.load("blocks.npy").ravel() == np.arange(1100000)).all())')).toBe(true);
  });
});

withReader("vtkmodules", "the VTK files", (python) => {
  test("VTK finds each value at its point, in one to three directions and with components", async () => {
    const vtk = (name, fields) => folder.write(`${name}.vtr`, (write) => writeVtk(write, fields));
    const [curve, plane] = [grid(backend, { x }, { precision: "f32" }), grid(backend, { x, y, s: components(2) })];
    await vtk("box", { 'a<&"ψ': nodalSamples(box, real), b: nodalSamples(box, complex) });
    await vtk("curve", { u: uniformSamples(curve, await sample(curve, "1 + x^2"), { x: 6 }) });
    await vtk("plane", { u: nodalSamples(plane, await sample(plane, "x + 10*y + 100*s")) });
    await vtk("large", { u: large() });
    const script = `${VTR}${MESH}
def check(name, *formulas):
    mesh, arrays = vtr(name + ".vtr")
    return {key: near(a, f(*mesh)) for (key, a), f in zip(arrays.items(), formulas, strict=True)}
out = [
  check("box", lambda x, y, z: x**2 + 10*y + 100*z**3, lambda x, y, z: (x*y)**2 + z**2, lambda x, y, z: x*y, lambda x, y, z: z),
  check("curve", lambda x, y, z: 1 + x**2),
  check("plane", lambda x, y, z: x + 10*y, lambda x, y, z: x + 10*y + 100),
  check("large", lambda x, y, z: 1e6*x + 1e3*y + z, lambda x, y, z: 1e6*x + 1e3*y + z + 0.5)]`;
    expect(python(root, script)).toEqual([
      { 'a<&"ψ': true, "b.density": true, "b.real": true, "b.imag": true },
      { u: true },
      { "u.s0": true, "u.s1": true },
      { "u.c0": true, "u.c1": true },
    ]);
  });
});

withReader("h5py", "the HDF5 files", (python) => {
  test("h5py reads arrays, texts and groups, and can add to the file", async () => {
    const single = await sample(grid(backend, { x, y, z }, { precision: "f32" }), "x*y + i*z");
    const many = new Map(Array.from({ length: 40 }, (_, k) => [`ψ${k}`, Float64Array.of(k)]));
    const tree = new Map(
      Object.entries({ text: "π ≈ 3", real, stack: [real, complex], single, many, none: new Map() }),
    );
    await folder.write("all.h5", (write) => writeHdf5(write, tree));
    const script = `${MESH}import h5py
with h5py.File("all.h5", "a") as f: f["many/more"] = [1.0]
f = h5py.File("all.h5")
out = [f["text"].asstr()[()], len(f["none"]), len(f["many"]), f["many/ψ39"][0], str(f["single"].dtype), f["stack"].shape,
  near(f["real"][:], x**2 + 10*y + 100*z**3), near(f["stack"][1], x*y + 1j*z), near(f["single"][:], x*y + 1j*z)]`;
    expect(python(root, script)).toEqual(["π ≈ 3", 0, 41, 39, "complex64", [2, 5, 7, 9], true, true, true]);
  });
});

test("no text in a CSV file starts a formula, and numbers keep their digits", () => {
  expect(
    csvText([
      ["=1+1", " @a", "a;-b", 'say "x",y', "n-1"],
      [-0.1, 1 / 3, undefined, -Infinity, true],
    ]),
  ).toBe(`'=1+1,' @a,"a;'-b","say ""x"",y",n-1\n-0.1,0.3333333333333333,,-1e999,true\n`);
});

test("any names become plain file names that differ on a case-blind disk", () => {
  expect(fileNames(["x", "X", "../a", "θ", "Θ", ""])).toEqual(["x", "X.2", "___a", "θ", "Θ.2", "_"]);
  const name = fc.oneof(fc.string({ unit: "binary", maxLength: 90 }), fc.stringMatching(/^[aAßẞsS./\\2]{0,3}$/));
  const property = fc.property(fc.array(name), (names) => {
    const stems = fileNames(names);
    expect(new Set(stems.map((stem) => stem.normalize("NFD").toUpperCase())).size).toBe(names.length);
    for (const stem of stems) expect(/[/\\:\0]|^\./.test(stem) || Buffer.byteLength(stem) > 200).toBe(false);
  });
  fc.assert(property, { seed: 8 });
});

test("a failed write leaves the earlier file whole, and nothing else", async () => {
  const own = await Folder.open(join(root, "failing"));
  await own.write("a.txt", "old");
  const failing = own.write("a.txt", async (write) => {
    await write(new Uint8Array(9), 0);
    throw Object.assign(new Error(), { code: "ENOSPC", syscall: "write" });
  });
  await expect(failing).rejects.toThrow(/a\.txt cannot be written: the disk is full/);
  expect(readFileSync(join(own.path, "a.txt"), "utf8")).toBe("old");
  expect(readdirSync(own.path).sort()).toEqual([".sem-files", "a.txt"]);
  await expect(own.write("../a.txt", "")).rejects.toThrow(/no plain file name/);
});

test("a folder removes only what it wrote, whatever its list says", async () => {
  const [path, outside] = [join(root, "shared"), join(root, "outside")];
  await (await Folder.open(path)).write("below/ours.txt", "");
  mkdirSync(outside);
  for (const place of [path, outside]) writeFileSync(join(place, "theirs.txt"), "");
  symlinkSync(outside, join(path, "link"));
  writeFileSync(join(path, ".sem-files"), '\n{"name":"../outside/theirs.txt"}\n{"name":"link/theirs.txt"}\n{"na', {
    flag: "a",
  });
  writeFileSync(join(path, `.sem-partial-${process.pid}-0-0`), "");
  await (await Folder.open(path)).remove(["below/ours.txt", "theirs.txt", "../outside/theirs.txt", "link/theirs.txt"]);
  expect(readdirSync(path).sort()).toEqual([".sem-files", "link", "theirs.txt"]);
  expect(readdirSync(outside)).toEqual(["theirs.txt"]);
});
