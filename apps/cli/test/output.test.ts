import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { native } from "@sem/native";
import { parseProblem, runProblem } from "@sem/problem";
import { afterAll, expect, test } from "vitest";
import { VTR, withReader } from "../../../packages/io/test/python.js";
import { openOutput } from "../src/output/index.js";
import { folder, saved, sem } from "./support.js";

const backend = await native({ threads: 1 });
afterAll(() => backend.dispose());

const LEVELS = `task: eigenstates
axes: { x: { range: [-7, 7], degree: 12, cells: 4 }, X: { basis: hermite, points: 24, scale: 0.7 } }
potential: x^2 + 4*X^2
states: 2`;
/** A coherent state, whose centre is cos t. */
const SWING = `task: evolve
axes: { x: { range: [-8, 8], degree: 14, cells: 4 } }
kinetic: 0.5
potential: x^2/2
initial: pi^-0.25*exp(-(x - 1)^2/2)
time: { end: 2, step: 0.1, samples: 4 }
observables: { centre: x }`;

/** Runs a problem into a folder. `from` and `to` limit the samples that are seen, and `to` stops the run as a kill does. */
async function write(name, text, flags = {}, { resume = false, from = 0, to = Infinity } = {}) {
  const [out, problem] = [join(folder, name), parseProblem(text)];
  const output = await openOutput({ out, ...flags }, { problem, resume, file: "-" });
  const onSample = (grid, fields, time, row) =>
    time >= from && time <= to ? output.onSample(grid, fields, time, row) : undefined;
  const run = await runProblem(backend, problem, { onSample });
  if (to === Infinity) await output.finish(run, run.result);
  run.dispose();
  return out;
}
const read = (...path) => readFileSync(join(...path), "utf8");
const listing = (path) => readdirSync(path, { recursive: true }).sort();
const titles = (path) => [...read(path, "report.html").matchAll(/<svg[^>]*><title>(.*?)</g)].map(([, title]) => title);

const levels = await write("levels", LEVELS, { vtk: true, hdf5: true, uniform: [15, 9] });
const swing = await write("swing", SWING, { vtk: true, frames: true });

test("result.json has a version, the problem and the layout, and problem.json repeats the run", async () => {
  const record = JSON.parse(read(levels, "result.json"));
  expect(record).toMatchObject({
    formatVersion: 1,
    backend: "native",
    precision: "f64",
    seed: 0,
    problem: parseProblem(LEVELS),
    versions: { node: process.versions.node },
    field: { dtype: "float64", shape: [2, 47, 24], axes: [{ nodes: "nodes-x.npy" }, { nodes: "nodes-X.2.npy" }] },
  });
  const again = await write("again", read(levels, "problem.json"), { pictures: false });
  expect(readFileSync(join(again, "field.npy")).equals(readFileSync(join(levels, "field.npy")))).toBe(true);
  expect(listing(again)).not.toContain("report.html");
});

withReader("numpy", "the arrays of --out", (python) => {
  test("NumPy finds the oscillator's states, a swinging packet, and normalized modes", async () => {
    await write(
      "modes",
      "task: ground-state\naxes: { x: { range: [-7, 7], degree: 10, cells: 4 } }\npotential: x^2\ninteraction: 5\nexcitations: 2",
    );
    const script = `
load = lambda name: np.load(name + ".npy")
exact = lambda x, y: 2**0.25/np.sqrt(np.pi)*np.exp(-x[:, None]**2/2 - y**2)
psi = load("levels/field"); w = np.outer(load("levels/weights-x"), load("levels/weights-X.2"))
series = np.genfromtxt("swing/series.csv", delimiter=",", names=True)
frames = np.genfromtxt("swing/frames.csv", delimiter=",", names=True, dtype=None, encoding="utf8")
centre = lambda file: np.sum(load("swing/weights-x")*load("swing/nodes-x")*abs(np.load("swing/" + file))**2)
u, v = load("modes/modes").transpose(1, 0, 2)
errors = [
  np.einsum("aij,bij,ij->ab", psi, psi, w) - np.eye(2),
  abs(psi[0]) - exact(load("levels/nodes-x"), load("levels/nodes-X.2")),
  abs(load("levels/uniform")[0]) - exact(np.linspace(-7, 7, 15), load("levels/uniform-X.2")),
  np.loadtxt("levels/levels.csv", delimiter=",", skiprows=1)[:, :2] - [[0, 3], [1, 5]],
  series["centre"] - np.cos(np.linspace(0, 2, 5)),
  [centre(file) - np.cos(t) for t, file in frames],
  (abs(u)**2 - abs(v)**2) @ load("modes/weights-x") - np.ones(2)]
out = [[bool(np.abs(e).max() < 1e-5) for e in errors], len(frames), load("modes/field").shape, str(load("modes/field").dtype)]`;
    expect(python(folder, script)).toEqual([new Array(7).fill(true), 5, [39], "float64"]);
  });
});

withReader("vtkmodules", "the VTK files of --out", (python) => {
  test("VTK reads the states, and each frame of the collection", () => {
    const script = `${VTR}import xml.etree.ElementTree as xml
errors = []
for frame in xml.parse("swing/frames.pvd").iter("DataSet"):
    (x, _, _), arrays = vtr("swing/" + frame.get("file"))
    errors.append(abs(arrays["psi.density"] - np.exp(-(x - np.cos(float(frame.get("timestep"))))**2)/np.sqrt(np.pi)).max())
states = vtr("levels/field.vtr")[1]
out = [[bool(e < 1e-5) for e in errors], list(states), bool((states["state1"][..., 0] == np.load("levels/uniform.npy")[1]).all())]`;
    expect(python(folder, script)).toEqual([new Array(5).fill(true), ["state0", "state1"], true]);
  });
});

withReader("h5py", "the HDF5 file of --out", (python) => {
  test("result.h5 holds what the other files do", () => {
    const script = `import h5py
f = h5py.File("result.h5"); record = json.load(open("result.json"))
out = [json.loads(f["result"][()]) == record, list(f["levels/eigenvalue"]) == record["eigenvalues"],
  np.array_equal(f["field"], np.load("field.npy")), np.array_equal(f["weights/X.2"], np.load("weights-X.2.npy"))]`;
    expect(python(levels, script)).toEqual([true, true, true, true]);
  });
});

test("the report holds each picture, and refers to nothing outside", () => {
  expect(titles(levels)).toEqual(["ψ of state 0", "ψ of state 1", "Levels"]);
  expect(titles(swing)).toEqual([
    "|ψ|² at t = 2",
    "ψ at t = 2",
    "centre",
    "Change of the energy",
    "Change of the norm",
  ]);
  const page = read(levels, "report.html");
  for (const name of listing(join(levels, "pictures"))) expect(page).toContain(read(levels, "pictures", name));
  expect(page).toContain('<image href="data:image/png;base64,iVBOR');
  expect(page).not.toMatch(/<script|<link|src=|<image href="(?!data:)/);
});

test("a state that vanishes in the middle is cut through its peak, and four directions also give densities", async () => {
  const axes = [..."wxyz"].map((name) => `${name}: { basis: hermite, points: 7 }`);
  const text = `task: eigenstates\naxes: { ${axes} }\npotential: w^2 + 2*x^2 + 2*y^2 + 2*z^2\nstates: 2`;
  const found = titles(await write("four", text, { vtk: true }));
  expect(found[2]).toBe("ψ of state 1 at y = 0, z = 0");
  expect(found[3]).toMatch(/^ψ of state 1 at w = −?0\.816, x = /);
  expect(found.slice(4)).toEqual(["density of state 0", "density of state 0", "Levels"]);
});

test("users' names stay text, and stay in the folder", async () => {
  const views = { "../<script>": { slice: "x" }, a: { density: "x" }, A: { slice: "x" } };
  const problem = { ...parseProblem(SWING), views, observables: { "=1+1": "x", "<img>": "x", time: "x" } };
  const out = await write("names/inner", JSON.stringify(problem), { vtk: true, hdf5: true });
  expect(readdirSync(join(out, ".."))).toEqual(["inner"]);
  expect(new Set(listing(out).map((name) => name.toLowerCase())).size).toBe(listing(out).length);
  expect(read(out, "series.csv").split("\n")[0]).toBe("time,norm,energy,'=1+1,<img>,observables.time");
  expect(read(out, "report.html")).not.toMatch(/<script|<img/);
  expect(read(out, "view-____script_.vtr")).toContain('Name="../&lt;script&gt;.real"');
});

test("a result is replaced only when asked, and then only our files go", async () => {
  const out = await write("twice", SWING, { frames: true });
  for (const name of ["notes.txt", "frames/mine.npy", "nodes-q.npy"]) writeFileSync(join(out, name), "mine");
  const before = listing(out);
  await expect(write("twice", LEVELS)).rejects.toThrow(/holds the result of an earlier run; add --overwrite/);
  await expect(write("twice", LEVELS, {}, { resume: true })).rejects.toThrow(/the result of another problem/);
  await expect(write("twice", `${LEVELS}\nkinetic: -1`, { overwrite: true })).rejects.toThrow(/kinetic/);
  await openOutput({ out, overwrite: true }, { problem: parseProblem(LEVELS) });
  expect(listing(out)).toEqual(before);
  await write("twice", LEVELS, { overwrite: true });
  const fresh = listing(await write("once", LEVELS));
  expect(listing(out).filter((name) => !fresh.includes(name))).toEqual([
    "frames",
    join("frames", "mine.npy"),
    "nodes-q.npy",
    "notes.txt",
  ]);
});

test("a user's file of the same name, a folder that is a file, and idle flags are refused before the run", async () => {
  const [out, problem] = [join(folder, "theirs"), parseProblem(LEVELS)];
  mkdirSync(out);
  writeFileSync(join(out, "field.npy"), "mine");
  const open = (flags) => openOutput(flags, { problem });
  await expect(open({ out })).rejects.toThrow(/field\.npy is in the way/);
  await expect(open({ out: join(out, "field.npy", "below") })).rejects.toThrow(
    /a file stands where a folder is needed/,
  );
  await expect(open({ vtk: true })).rejects.toThrow("--vtk: needs a folder");
  await expect(open({ out, frames: true })).rejects.toThrow("--frames: needs an evolution");
  await expect(open({ out, uniform: [4, 4, 4] })).rejects.toThrow("one for each of x, X");
  await expect(open({ out, uniform: [2 ** 24] })).rejects.toThrow("more than the disk holds");
});

test("a resumed run has the frames of an unbroken one", async () => {
  const flags = { vtk: true, frames: true };
  await write("broken", SWING, flags, { to: 1.6 });
  await expect(write("broken", SWING, flags)).rejects.toThrow(/holds an unfinished run/);
  const out = await write("broken", SWING, flags, { resume: true, from: 0.9 });
  expect(listing(out)).toEqual(listing(swing));
  for (const name of listing(out).filter((name) => /^frames./.test(name))) {
    expect(readFileSync(join(out, name)).equals(readFileSync(join(swing, name))), name).toBe(true);
  }
});

test("the recorded command repeats a run that read a file", async () => {
  const out = join(folder, "deep", "first");
  const text = SWING.replace(/initial: .*/, "initial: { file: swing }");
  const first = await sem("run", saved(text), "--json", "--out", out, "--set", "time.end=1", "--threads", "1");
  expect(first.stderr).toBe("");
  const [, run, file, ...flags] = JSON.parse(read(out, "result.json")).repeat.split(" ");
  expect(flags).toEqual(["--backend", "native", "--precision", "f64", "--threads", "1"]);
  const second = JSON.parse((await sem(run, join(out, file), ...flags, "--json")).stdout);
  expect(second.series).toEqual(JSON.parse(first.stdout).series);
  expect(second.observables.centre).toBeCloseTo(Math.cos(3), 4);
});

if (process.platform !== "win32") {
  test("a file that does not fit is named, and the result is still printed", () => {
    const [out, bin] = [join(folder, "full"), fileURLToPath(new URL("../bin/sem.js", import.meta.url))];
    const command = [process.execPath, bin, "run", saved(LEVELS), "--json", "--out", out, "--uniform", "2000"];
    const limited = ["-c", 'ulimit -f 2000; exec "$@"', "sh", ...command];
    const { status, stdout, stderr } = spawnSync("sh", limited, { encoding: "utf8" });
    expect(stderr).toMatch(/^error: .*uniform\.npy cannot be written: it is larger .* are whole\.\n$/);
    expect([status, JSON.parse(stdout).converged]).toEqual([2, true]);
    expect(listing(out).filter((name) => /uniform|partial/.test(name))).toEqual([]);
  });
}
