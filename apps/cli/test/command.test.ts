import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { version } from "../package.json";
import { EXAMPLES, folder, saved, sem, start } from "./support.js";

/** The levels of −u″ = λu on [0, π] are 1, 4, 9, … */
const BOX = "task: eigenstates\naxes:\n  x: { range: [0, pi], degree: 16, cells: 2 }\n";
const box = saved(BOX);
const pcg = join(EXAMPLES, "pcg-solve.yaml");

describe.concurrent("examples", () => {
  const near = (expect, values, digits) => values.map((value) => expect.closeTo(value, digits));
  const checks = {
    // Liu and Zhang, Table 6.
    stirrer: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [5.286155366963], 11)),
    oscillator: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [1, 2, 2, 3, 3, 3], 10)),
    // From a sinc collocation with 401 points.
    "double-well": (expect, { eigenvalues }) =>
      expect(eigenvalues).toEqual(near(expect, [2.1678729862, 2.1954716552, 5.5173722138, 6.2501899924], 9)),
    hermite: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [1.5, 2.5, 3.5, 3.5], 9)),
    // Twice the E of Liu and Zhang, Table 3, as it is on 99³ unknowns.
    condensate: (expect, { energy }) => expect(energy).toBeCloseTo(41.3649195456, 8),
    "two-electrons": (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [-2.2382578], 7)),
    "wave-packet": (expect, { time, norm, energy, series }) => {
      expect([time, norm, energy]).toEqual(near(expect, [Math.PI, 1, 6.75], 7));
      const path = [0, 1, 2, 3, 4, 5, 6].map((k) => (k * Math.PI) / 6);
      expect(series.map(({ observables: { x, y } }) => [x, y])).toEqual(
        path.map((t) => near(expect, [Math.cos(2 * t) + Math.cos(t), Math.cos(2 * t) - Math.cos(t)], 7)),
      );
    },
    "direct-solve": (expect, { iterations, error, probes }) =>
      expect([iterations, error.max, probes.peak]).toEqual(near(expect, [0, 0, 1], 7)),
    "amp-pcg": (expect, { stages, error }) => {
      expect(stages).toContainEqual({ iteration: expect.any(Number), direction: "f16", residual: "f32" });
      expect(error.max).toBeLessThan(1e-7);
    },
    "heated-plate": (expect, { error, probes, gradients }) =>
      expect([error.max, probes.side, ...gradients.corner]).toEqual(near(expect, [0, Math.E, 0, 1], 8)),
    // The current does not jump.
    inclusion: (expect, { probes, gradients: { inside, outside } }) =>
      expect([probes.centre, (10 * inside[0]) / outside[0]]).toEqual(near(expect, [0.5, 1], 3)),
    fractional: (expect, { probes }) => expect(probes.middle).toBeCloseTo((4 * 0.915965594177) / Math.PI ** 2, 7),
    "pcg-solve": (expect, { iterations, error, probes }) => {
      expect(iterations).toBeGreaterThan(0);
      expect([error.max, probes.origin]).toEqual(near(expect, [0, 1], 7));
    },
    layers: (expect, { iterations, probes }) =>
      expect([iterations, probes.centre]).toEqual(near(expect, [0, 0.1218689372], 9)),
    drum: (expect, { eigenvalues }) =>
      expect(eigenvalues.map(Math.sqrt)).toEqual(
        near(expect, [2.404826, 3.831706, 3.831706, 5.135622, 5.135622, 5.520078], 6),
      ),
    // The virial theorem.
    "vortex-line": (expect, { energies: e }) =>
      expect(2 * e.kinetic - 2 * e.potential + 3 * e.interaction).toBeCloseTo(0, 6),
    fermions: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [17, 19, 21], 9)),
    "rotating-trap": (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [1, 1.2, 1.4, 1.6], 9)),
    "rabi-levels": (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [-0.75, 0.25, 1.25, 1.75], 9)),
    mathieu: (expect, { eigenvalues }) =>
      expect(eigenvalues.slice(0, 2)).toEqual(near(expect, [-0.4551386, -0.1102488], 7)),
    // The virial theorem.
    rubidium: (expect, { energies: e }) =>
      expect(2 * e.kinetic - 2 * e.potential + 3 * e.interaction).toBeCloseTo(0, 4),
    // Fock and Darwin, with ħω_L = μ_B·B/0.067 in eV.
    "gaas-dot": (expect, { eigenvalues }) => {
      const larmor = (2 * 5.788381798e-5) / 0.067;
      expect(eigenvalues).toEqual(
        near(
          expect,
          [0, 1, 2].map((m) => (m + 1) * Math.hypot(0.003, larmor) - m * larmor),
          10,
        ),
      );
    },
    vortices: (expect, { energy, vortices }) =>
      expect([energy, vortices.length]).toEqual(near(expect, [3.65061, 3], 4)),
    // The forces between the components cancel, so the trap holds their centre of mass at 0.
    mixture: (expect, { observables: { first, second } }) =>
      expect([first + second, Math.abs(first) > 0.5]).toEqual([expect.closeTo(0, 4), true]),
    // The root of Astrakharchik and Malomed's relation between the norm and μ.
    droplet: (expect, { chemicalPotential }) => expect(chemicalPotential).toBeCloseTo(-0.19356093, 7),
    dipoles: (expect, { energies: e }) => expect(2 * e.kinetic - 2 * e.potential + 3 * e.interaction).toBeCloseTo(0, 5),
    absorber: (expect, { series }) => expect(series[4].observables.passed).toBeCloseTo(0.689, 2),
    quench: (expect, { series, observables }) =>
      expect(observables.square / series[0].observables.square).toBeCloseTo(2.25, 5),
    vortex: (expect, { observables }) => expect(observables.spin).toBeCloseTo(1, 1),
    rabi: (expect, { error }) => expect(error.l2).toBeLessThan(1e-8),
    magnetostriction: (expect, { series, observables: { along, across } }) => {
      expect(along).toBeGreaterThan(series[0].observables.along + 0.05);
      expect(across).toBeLessThan(series[0].observables.across - 0.02);
    },
    bratu: (expect, { error }) => expect(error.max).toBeLessThan(1e-9),
    // Twice the cells give the same digits.
    "gray-scott": (expect, { probes }) => expect([probes.A, probes.S]).toEqual(near(expect, [0.3468496, 0.283154], 6)),
    "two-drops": (expect, { series, drift, probes }) => {
      expect(drift.mass).toBeLessThan(1e-12);
      expect(series.slice(1).every(({ energy }, k) => energy < series[k].energy)).toBe(true);
      expect(probes.neck).toBeCloseTo(1, 1);
    },
    // Without the barrier it is an oscillator.
    sweep: (expect, { sweep }) => expect(sweep.results[0].eigenvalues).toEqual(near(expect, [0.5, 1.5, 2.5, 3.5], 9)),
    // Morse's levels, −(9/2 − n)²/2.
    table: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [-10.125, -6.125, -3.125], 5)),
    "narrow-well": (expect, { eigenvalues, accuracy }) =>
      expect(Math.abs(eigenvalues[0] / 1e4 + 1)).toBeLessThanOrEqual(Math.min(accuracy.estimate, 1e-8)),
  };
  const names = readdirSync(EXAMPLES).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);

  test.for(names)("%s gives its known answer", async (name, { expect }) => {
    const { code, stdout } = await sem("run", join(EXAMPLES, `${name}.yaml`), "--json");
    const result = JSON.parse(stdout);
    const warnings = name === "vortices" ? [expect.stringMatching(/only local/)] : [];
    expect([code, result]).toMatchObject([0, { converged: true, warnings }]);
    expect((result.sweep?.results[0] ?? result).backend).toBe("native");
    checks[name](expect, result);
  });

  test("are listed and printed", async ({ expect }) => {
    const { stdout } = await sem("example");
    for (const name of names) expect(stdout).toMatch(new RegExp(`^${name} +[A-Z]`, "m"));
    expect((await sem("example", "stirrer")).stdout).toBe(readFileSync(join(EXAMPLES, "stirrer.yaml"), "utf8"));
  });
});

describe.concurrent("a run", () => {
  test("prints a report, from standard input too", async ({ expect }) => {
    const { code, stdout } = await start(["run", "-", "--set", "states=2"], { input: BOX }).ended;
    expect(code).toBe(0);
    expect(stdout).toMatch(/^eigenstates: 31 unknowns, native backend, f64\n.* 1\.0{10}.* 4\.0{10}.*Converged/s);
  });

  test("heeds its flags, and reads UTF-16", async ({ expect }) => {
    const file = saved(Buffer.from(`\uFEFF${BOX.replaceAll("\n", "\r\n")}`, "utf16le"));
    const flags = "--json --backend cpu-reference --precision f32 --threads 2 --set states=2 --set kinetic=1/2";
    expect(JSON.parse((await sem("run", file, ...flags.split(" "))).stdout)).toMatchObject({
      backend: "cpu-reference",
      precision: "f32",
      eigenvalues: [expect.closeTo(0.5, 5), expect.closeTo(2, 5)],
      warnings: [expect.stringMatching(/--threads has no effect/)],
    });
  });

  test("that does not converge exits 1, with its result", async ({ expect }) => {
    const { code, stdout } = await sem("run", pcg, "--json", "--set", "maxIterations=1");
    expect([code, JSON.parse(stdout)]).toMatchObject([1, { converged: false, reason: expect.any(String) }]);
  });

  test("sends a result larger than a pipe's buffer whole", async ({ expect }) => {
    const name = "p".repeat(1e6);
    const file = saved(
      JSON.stringify({ task: "solve", axes: { x: { edges: [0, 2], degree: 2 } }, source: 2, probes: { [name]: [1] } }),
    );
    expect(JSON.parse((await sem("run", file, "--json")).stdout).probes[name]).toBeCloseTo(1, 13);
  });

  test("ends quietly if its reader has gone", async ({ expect }) => {
    const { child, ended } = start(["run", box]);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, stderr: expect.not.stringMatching(/error/i) });
  });

  test("without the addon falls back and says so, unless native is named", async ({ expect }) => {
    const [auto, named] = await Promise.all(
      ["auto", "native"].map(
        (name) => start(["run", box, "--json", "--backend", name], { nodeFlags: ["--no-addons"] }).ended,
      ),
    );
    expect(JSON.parse(auto.stdout)).toMatchObject({
      backend: "wasm",
      warnings: [expect.stringMatching(/native cannot start/)],
    });
    expect(named).toMatchObject({ code: 2, stdout: "", stderr: expect.stringMatching(/native cannot start/) });
  });

  test("shows progress when it is long, and stops on Ctrl-C", async ({ expect }) => {
    const file = join(EXAMPLES, "stirrer.yaml");
    const { child, ended } = start(["run", file, "--json", "--backend", "cpu-reference", "--set", "states=4"]);
    await Promise.race([once(child.stderr, "data"), ended]);
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ signal: "SIGINT", stdout: "", stderr: expect.stringMatching(/\d s\n$/) });
  });
});

describe.concurrent("the command line", () => {
  test("has help and a version", async ({ expect }) => {
    expect(await sem("run", "--help")).toMatchObject({ code: 0, stdout: expect.stringMatching(/--set.*Examples:/s) });
    expect(await sem("--version")).toMatchObject({ code: 0, stdout: `${version}\n` });
  });

  test.for([
    ["no command", [], /Usage: sem/],
    ["a misspelt flag", ["run", box, "--jsno"], /Did you mean --json/],
    ["an unknown backend", ["run", box, "--backend", "cuda"], /auto, native, wasm, webgpu, cpu-reference/],
    ["no threads", ["run", box, "--threads", "0"], /--threads.*at least 1/],
    ["too many threads", ["run", box, "--threads", "99999"], /--threads: is 99999/],
    ["a missing file", ["run", join(folder, "none.yaml")], /none\.yaml: does not exist/],
    ["a folder", ["run", folder], /is a folder/],
    ["an empty file", ["run", saved(""), "--json"], /problem-\d+\.yaml: is empty/],
    ["a file far too long", ["run", saved("#".repeat(5e6))], /longer than 4 MB/],
    ["a control character in a key", ["run", saved(`${BOX}"\\e[2J": 1`)], /^error: {2}\[2J: is not a known key/],
    ["a singular potential", ["run", box, "--set", "potential=log(x - 1)"], /potential: is not finite at the node x/],
    ["a job too large", ["run", pcg, "--set", "axes.*.cells=600"], /axes: .* of memory/],
    ["an unknown example", ["example", "../package.json"], /is not an example; use one of/],
  ])("%s exits 2, with one message", async ([, args, message], { expect }) => {
    const { code, stdout, stderr } = await sem(...args);
    expect([code, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
  });
});
