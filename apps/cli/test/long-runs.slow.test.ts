import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { checkpointFolder } from "@sem/io/node";
import { native } from "@sem/native";
import { parseProblem, runProblem } from "@sem/problem";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BIN, folder, saved, sem, start } from "./support.js";

const DRIVEN = `task: evolve
axes: { x: { range: [-8, 8], degree: 10, cells: 4 } }
kinetic: 0.5
potential: x^2/2 + 0.3*x*sin(2*t)
interaction: 2
initial: exp(-(x - 1)^2/2)
time: { end: 20, step: 0.01, samples: 40 }
observables: { centre: x, back: { overlap: initial } }`;
const driven = saved(DRIVEN);
const CHECKPOINT = join("checkpoint", "evolve-39.ckpt");
const args = (out, ...more) => ["run", driven, "--json", "--threads", "1", "--no-pictures", "--out", out, ...more];

/** Every file of a run, but for its checkpoints and its times. */
function filesOf(out) {
  const names = readdirSync(out, { recursive: true }).filter((name) => /\.(npy|csv)$|partial/.test(name));
  const { seconds, resumed, ...result } = JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
  return { result, ...Object.fromEntries(names.map((name) => [name, readFileSync(join(out, name), "base64")])) };
}

/** Starts a run, and resolves once its folder has changed so many times, or it has ended. */
async function underway(out, changes, ...more) {
  mkdirSync(out, { recursive: true });
  const watcher = watch(out);
  const running = start(args(out, "--frames", ...more));
  const seen = new Promise((resolve) => watcher.on("change", () => --changes <= 0 && resolve()));
  await Promise.race([seen, running.ended]);
  watcher.close();
  return running;
}

const whole = join(folder, "whole");
await sem(...args(whole, "--frames"));
const unbroken = filesOf(whole);

test("a run that is killed at 50 seeded moments ends with the files of an unbroken one", async () => {
  expect(Object.keys(unbroken).filter((name) => name.includes("field-")).length).toBe(41);
  const moment = fc.tuple(fc.integer({ min: 1, max: 50 }), fc.nat(12), fc.constantFrom("0", "0.003", "0.02"));
  const chain = async (seed) => {
    const moments = fc.sample(fc.noBias(moment), { seed, numRuns: 200 });
    let resumed = 0;
    for (let [kills, round] = [0, 0]; kills < 25; round++) {
      const out = join(folder, `killed-${seed}-${round}`);
      for (let end = {}; end.code !== 0; ) {
        const [changes, delay, every] = moments.pop();
        const { child, ended } = await underway(out, changes, "--resume", "--checkpoint-every", every);
        if (kills < 25) await sleep(delay).then(() => child.kill("SIGKILL"));
        end = await ended;
        if (end.code !== 0 && child.killed && !end.stderr.includes("error")) kills++;
        else expect(end).toMatchObject({ code: 0 });
        if (end.code === 0 && JSON.parse(end.stdout).resumed) resumed++;
      }
      expect(filesOf(out)).toEqual(unbroken);
    }
    expect(resumed).toBeGreaterThan(0);
  };
  await Promise.all([1, 2].map(chain));
}, 300_000);

// Windows has neither these signals nor ulimit.
if (process.platform !== "win32") {
  describe("a run that was stopped", () => {
    test.each(["SIGINT", "SIGTERM"])("by %s saves its work, and goes on from there", async (signal) => {
      const out = join(folder, signal);
      const { child, ended } = await underway(out, 40);
      child.kill(signal);
      expect(await ended).toMatchObject({ signal, stdout: "", stderr: expect.stringMatching(/add --resume to go on/) });
      if (signal === "SIGINT") {
        const refusal = async (...more) => (await sem(...args(out, ...more))).stderr;
        expect(await refusal("--frames")).toMatch(/holds an unfinished run; add --resume/);
        expect(await refusal("--resume")).toMatch(/evolve-39\.ckpt: .* --frames was true, and is now not set/);
      }
      const { code, stdout } = await sem(...args(out, "--frames", "--resume"));
      expect([code, JSON.parse(stdout).resumed, filesOf(out)]).toEqual([0, true, unbroken]);
    });

    test("by a full disk keeps its last checkpoint whole", async () => {
      const out = join(folder, "full");
      // The checkpoint grows with its rows, past this limit of 8 blocks of 512 bytes.
      const command = [process.execPath, BIN, ...args(out, "--frames", "--checkpoint-every", "0")];
      const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 8; exec "$@"', "sh", ...command]);
      expect(`${status} ${stderr}`).toMatch(
        /^2 error: .*\.ckpt cannot be written: .* The last checkpoint is whole\.\n$/,
      );
      const { stdout } = await sem(...args(out, "--frames", "--resume"));
      expect([JSON.parse(stdout).resumed, filesOf(out)]).toEqual([true, unbroken]);
    });
  });
}

test("a damaged checkpoint, or one of another problem, is refused by name and changes nothing", async () => {
  const [path, flags] = [join(whole, CHECKPOINT), args(whole, "--frames", "--resume")];
  const refusal = (cause) => ({ code: 2, stdout: "", stderr: expect.stringContaining(`error: ${path}: ${cause}`) });
  const other = "is a checkpoint of another problem: interaction was 2, and is now 3";
  expect(await sem(...flags, "--set", "interaction=3")).toMatchObject(refusal(other));
  writeFileSync(path, readFileSync(path).subarray(0, 500));
  expect(await sem(...flags)).toMatchObject(refusal("is damaged: it is cut short"));
  expect(filesOf(whole)).toEqual(unbroken);
});

test("the folder of the checkpoints is tried before the work starts", async () => {
  const out = join(folder, "blocked");
  mkdirSync(out);
  writeFileSync(join(out, "checkpoint"), "");
  const { code, stderr } = await sem(...args(out, "--frames"));
  expect([code, existsSync(join(out, "frames"))]).toEqual([2, false]);
  expect(stderr).toMatch(/checkpoint cannot be written: a file stands where a folder is needed/);
});

test("memory is flat over 10⁵ time steps", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const held = [];
  const onSample = () => {
    collect();
    const { heapUsed, external, rss } = process.memoryUsage();
    held.push({ objects: heapUsed + external, rss });
  };
  const problem = parseProblem(DRIVEN, { overrides: ["time={ end: 100, step: 0.001, scheme: strang, samples: 10 }"] });
  const checkpoints = { store: await checkpointFolder(join(folder, "flat")), seconds: 0.05 };
  const backend = await native({ threads: 1 });
  const run = await runProblem(backend, problem, { onSample, checkpoints });
  run.dispose();
  backend.dispose();
  expect(run.result).toMatchObject({ converged: true, steps: 1e5 });
  // From step 20,000 on, when the code is compiled. One number kept for each step would be 640 kB.
  expect(held[10].objects - held[2].objects).toBeLessThan(500e3);
  expect(held[10].rss - held[2].rss).toBeLessThan(20e6);
});
