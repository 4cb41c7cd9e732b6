import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { hasMpi, launch } from "../../../packages/mpi/test/launch.js";
import { BIN, EXAMPLES, folder, saved, sem, start } from "./support.js";

const command = (...args) => [process.execPath, BIN, "run", ...args, "--backend", "mpi"];
const onRanks = (ranks, ...args) => launch(ranks, command(...args)).ended;

async function resultOf(ended) {
  const { code, stdout, stderr } = await ended;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

function fieldOf(path) {
  const bytes = readFileSync(path);
  return new Float64Array(Uint8Array.from(bytes.subarray(10 + bytes.readUint16LE(8))).buffer);
}

function expectSameField(paths, tolerance) {
  const [a, b] = paths.map(fieldOf);
  const largest = (value) => a.reduce((most, _, k) => Math.max(most, Math.abs(value(k))), 0);
  expect(a.length).toBe(b.length);
  expect(largest((k) => a[k] - b[k])).toBeLessThanOrEqual(tolerance * largest((k) => a[k]));
}

async function until(condition) {
  while (!condition()) await sleep(20);
}

/** The process numbers of the ranks of a launcher, whose helpers may stand between. */
function ranksOf({ pid }) {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,args="], { encoding: "utf8" }).trim().split("\n");
  const table = rows.map((row) => row.trim().split(/\s+/));
  const below = (parent) => table.filter((row) => row[1] === `${parent}`).flatMap((row) => [row, ...below(row[0])]);
  return below(pid)
    .filter((row) => row[2] === process.execPath)
    .map((row) => Number(row[0]));
}

const WAVE = saved(`task: evolve
axes:
  x: { range: [-7, 7], degree: 10, cells: 4 }
  y: { range: [-7, 7], degree: 10, cells: 4 }
kinetic: 0.5
potential: (x^2 + y^2)/2 + 0.2*x*y
interaction: 5
initial: exp(-((x - 1)^2 + y^2)/2)/sqrt(pi)
time: { end: 6, step: 0.002, scheme: strang, samples: 30 }
observables: { x: x }`);

test("without MPI, the message says what to install", async () => {
  const env = { MPICC: "no-such-mpicc" };
  const { code, stderr } = await start(["run", WAVE, "--backend", "mpi"], { env }).ended;
  expect(code).toBe(2);
  expect(stderr).toMatch(/^error: --backend: mpi cannot start: no-such-mpicc was not found.*libopenmpi-dev.*\n$/);
});

describe.runIf(hasMpi("the command on MPI ranks"))("on MPI ranks", () => {
  test.for([
    ["stirrer", 2, "eigenvalues", "tolerance=1e-11"],
    ["condensate", 3, "energy", "axes.*.cells=2"],
    ["wave-packet", 2, "energy"],
    ["direct-solve", 4, "probes"],
    ["drum", 2, "eigenvalues"],
    ["mixture", 2, "energy"],
  ])("%s agrees with one process, on %i", async ([name, ranks, key, change]) => {
    const args = [join(EXAMPLES, `${name}.yaml`), "--json", ...(change ? ["--set", change] : [])];
    const [one, several] = [await resultOf(sem("run", ...args)), await resultOf(onRanks(ranks, ...args))];
    expect(several).toMatchObject({ backend: "mpi", ranks, converged: true, warnings: one.warnings });
    const numbers = (result) => (key === "energy" ? [result.energy] : Object.values(result[key]));
    for (const [k, value] of numbers(one).entries())
      expect(Math.abs(numbers(several)[k] / value - 1)).toBeLessThan(1e-11);
  });

  test("the ranks write the files of one process, and read a potential that none holds whole", async () => {
    const [one, three] = ["alone", "spread"].map((name) => join(folder, name));
    const flags = [
      "--json",
      "--set",
      "time.end=0.2",
      "--set",
      "time.samples=2",
      "--frames",
      "--vtk",
      "--hdf5",
      "--uniform",
    ];
    await resultOf(sem("run", WAVE, ...flags, "--out", one));
    await resultOf(onRanks(3, WAVE, ...flags, "--out", three));
    const names = (path) => readdirSync(path, { recursive: true }).sort();
    expect(names(three)).toEqual(names(one));
    for (const name of ["field.npy", "uniform.npy", "frames/field-0000001.npy"]) {
      expectSameField([join(one, name), join(three, name)], 1e-11);
    }
    const [a, b] = [one, three].map((path) => readFileSync(join(path, "field.vtr")));
    const data = (bytes) =>
      new Float64Array(
        Uint8Array.from(bytes.subarray(bytes.indexOf('raw">_') + 6, bytes.lastIndexOf("\n</App"))).buffer,
      );
    expect([...data(b)]).toEqual([...data(a)].map((value) => expect.closeTo(value, 11)));

    const reader = saved(`task: eigenstates
axes: { x: { range: [-7, 7], degree: 10, cells: 5 }, y: { range: [-7, 7], degree: 10, cells: 5 } }
constants: { psi: { file: spread } }
potential: x^2 + y^2 + 20*abs(psi)^2`);
    const [alone, spread] = [
      await resultOf(sem("run", reader, "--json")),
      await resultOf(onRanks(3, reader, "--json")),
    ];
    expect(spread.eigenvalues[0]).toBeCloseTo(alone.eigenvalues[0], 11);
    expect(spread.solves).toBe(alone.solves);
  });

  test("the death of a rank ends the job, and others or one process go on from its checkpoint", async () => {
    const [whole, out] = ["unbroken", "broken"].map((name) => join(folder, name));
    const flags = [WAVE, "--json", "--out", out, "--checkpoint-every", "0.02"];
    const checkpoint = join(out, "checkpoint/evolve-39x39.ckpt");
    const stamp = () => existsSync(checkpoint) && statSync(checkpoint).mtimeMs;
    const stop = async (ranks, signal, ...more) => {
      const before = stamp();
      const { child, ended } = launch(ranks, command(...flags, ...more));
      await until(() => stamp() !== before || child.exitCode !== null);
      process.kill(ranksOf(child).at(-1), signal);
      return ended;
    };
    const killed = await stop(3, "SIGKILL");
    expect(killed.code).not.toBe(0);
    expect(killed.stdout).not.toContain("converged");
    for (const signal of ["SIGTERM", "SIGUSR2"]) {
      const asked = await stop(2, signal, "--resume");
      expect(asked.stderr.match(/The work so far is saved/g)).toHaveLength(1);
    }

    const resumed = await resultOf(sem("run", ...flags, "--resume"));
    const unbroken = await resultOf(sem("run", WAVE, "--json", "--out", whole));
    expect(resumed.resumed).toBe(true);
    expect(resumed.series.map(({ time }) => time)).toEqual(unbroken.series.map(({ time }) => time));
    expectSameField([join(out, "field.npy"), join(whole, "field.npy")], 1e-11);
  });

  test("bad input is reported once, from standard input too", async () => {
    const { code, stdout, stderr } = await launch(3, command("-"), { input: "task: eigenstates\naxis: 1" }).ended;
    expect([code, stdout.includes("error")]).toEqual([2, false]);
    expect(stderr.match(/^.*error: .*/gm)).toEqual([expect.stringMatching(/^error: ax/)]);
  });

  test("a file that differs between the ranks is refused", async () => {
    const input = "task: eigenstates\naxes: { x: { range: [0, 1], degree: 4, cells: 8 } }\npotential: { file: v.txt }";
    const script = `mkdir "$0$$"; cd "$0$$"; printf 'x V\n0 0\n1 %s\n' $$ > v.txt; exec "$@"`;
    const { code, stderr } = await launch(2, ["sh", "-c", script, join(folder, "copy"), ...command("-")], { input })
      .ended;
    expect(code).toBe(2);
    expect(stderr.match(/^.*error: .*/gm)).toEqual([expect.stringMatching(/v\.txt: is not the same on ranks 0 and 1/)]);
  });

  test("without the flag, the launcher's processes get a warning", async () => {
    const { stderr } = await launch(2, command(join(EXAMPLES, "oscillator.yaml")).slice(0, -2)).ended;
    expect(stderr.match(/add --backend mpi/g)).toHaveLength(1);
  });

  test("a failure on one rank alone is reported once, by that rank, and ends the others", async () => {
    const table = "x V\n-8 64\n-4 16\n0 0\n4 16\n8 64\n";
    const place = join(folder, "only-here");
    const problem =
      "task: eigenstates\naxes: { x: { range: [-8, 8], degree: 4, cells: 8 } }\npotential: { file: v.txt }";
    // The last rank starts in a folder without the table.
    const script = `mkdir -p "$0"; [ "\${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" = 2 ] || { cd "$0"; printf '${table}' > v.$$; mv v.$$ v.txt; }; exec "$@"`;
    const { code, stderr } = await launch(3, ["sh", "-c", script, place, ...command("-")], { input: problem }).ended;
    expect(code).toBe(2);
    expect(stderr.match(/^.*error: .*/gm)).toEqual([expect.stringMatching(/^rank 2: error: potential.*v\.txt/)]);
  });
});
