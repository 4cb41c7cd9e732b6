import { once } from "node:events";
import { join } from "node:path";
import { describe, test } from "vitest";
import { version } from "../package.json";
import { EXAMPLES, folder, saved, sem, start } from "./support.js";

/** The levels of −u″ = λu on [0, π] are 1, 4, 9, … */
const BOX = "task: eigenstates\naxes:\n  x: { range: [0, pi], degree: 16, cells: 2 }\n";
const box = saved(BOX);
const pcg = join(EXAMPLES, "pcg-solve.yaml");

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
    ["an unknown backend", ["run", box, "--backend", "cuda"], /auto, native, wasm, webgpu, .*cpu-reference/],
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
