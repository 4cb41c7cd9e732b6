import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { ProgressDisplay } from "../src/progress.js";
import { formatReport } from "../src/report.js";
import { formatSeconds } from "../src/terminal.js";

describe("the report", () => {
  const result = {
    ...{ task: "eigenstates", backend: "native", precision: "f64", shape: [99, 99], unknowns: 9801, converged: true },
    ...{ warnings: [], iterations: 12, solves: 13, residual: 3e-5, tolerance: 1e-4 },
    seconds: { setup: 0.02, compute: 1.25, check: 0 },
  };

  test("shows the digits that the residual and the precision support", () => {
    const levels = { ...result, eigenvalues: [Math.PI, Math.PI, Math.PI], residuals: [3e-5, 0, Number.NaN] };
    expect(formatReport(levels)).toMatch(/9,801 unknowns.* 3\.1416 .* 3\.141592653590 .* 3\.1 .*Converged after 12/s);
    expect(formatReport({ ...levels, precision: "f32" })).toContain(" 3.14159 ");
  });

  test("shows no more decimals of a small value than of the largest", () => {
    const levels = { ...result, eigenvalues: [4.6694e-27, Math.PI / 1000, Math.PI], residuals: [3e-7, 3e-7, 3e-7] };
    expect(formatReport(levels)).toMatch(/ 4\.7e-27 .* 0\.003142 .* 3\.141593 /s);
  });

  test("shows complex probes, a failure's reason and the warnings", () => {
    const failed = {
      ...{ ...result, task: "solve", spectrum: [0.5, 2] },
      converged: false,
      reason: "It stalled.",
      warnings: ["Beware."],
      probes: { p: [1, -2] },
    };
    expect(formatReport(failed)).toMatch(/p +1\.0000 - 2\.0000i\n.*NOT CONVERGED.*It stalled\..*Warning: Beware\./s);
    expect(formatReport(failed)).toContain("spectrum: about 0.500 to 2.00");
  });

  test("shows a condensate's energy by parts, with the levels and the views", () => {
    const report = formatReport({
      ...{ ...result, energy: Math.PI, energies: { kinetic: 1, potential: Math.PI - 1 }, chemicalPotential: Math.E },
      ...{
        observables: { width: Math.SQRT2 },
        task: "ground-state",
        levels: [{ shape: [9, 9], iterations: 7, solves: 8 }],
      },
      views: {
        line: { axes: ["x"], coordinates: [[0, 1]], at: { y: 0.5 }, values: [0, 0] },
        cloud: {
          axes: ["x", "y"],
          coordinates: [
            [0, 1],
            [0, 1, 2],
          ],
          at: {},
          values: Array(6).fill(0),
          integral: 1,
        },
      },
    });
    expect(report).toMatch(
      /energy +3\.141592654\n +kinetic +1\.0000\n +potential +2\.1416\n +chemical potential +2\.7183\n/,
    );
    expect(report).toMatch(/width +1\.4142\n.*line +slice along x at y = 0\.5 +2\n +cloud +density of x, y +2 × 3\n/s);
    expect(report).toMatch(/9 × 9 +7 +8\n/);
  });

  test("shows where an evolution ended, and some of its samples", () => {
    const series = Array.from({ length: 101 }, (_, k) => ({
      time: 0.003 * k,
      norm: 1,
      energy: 2,
      observables: { x: k },
    }));
    const evolution = {
      ...result,
      task: "evolve",
      residual: undefined,
      time: 0.1 + 0.2,
      steps: 1000,
      solves: 6000,
      series,
    };
    const report = formatReport({ ...evolution, energy: 2, norm: 1 });
    expect(report).toMatch(/norm +1\.0{12}\n.*time +norm +energy +x\n.* 0\.15 +1\.00000 +2\.00000 +50\.0000\n/s);
    expect(report).toMatch(/11 of 101 samples.*Reached t = 0\.3 after 1,000 steps \(6,000 solves\)\./s);
    expect(formatReport({ ...evolution, converged: false })).toContain("NOT CONVERGED: stopped at t = 0.3 ");
  });

  test("gives each duration in its unit", () => {
    const durations = [0.0123, 0.9999, 59.99, 3725].map(formatSeconds);
    expect(durations).toEqual(["12 ms", "1.0 s", "1 min 0 s", "1 h 2 min"]);
  });
});

describe("progress", () => {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
    vi.stubEnv("TERM", "xterm");
  });
  afterEach(() => {
    vi.useRealTimers();
    vi.unstubAllEnvs();
  });

  function written(stream, milliseconds, stage = "pcg") {
    const writes = [];
    const display = new ProgressDisplay({ ...stream, write: (text) => writes.push(text) });
    display.update({ stage, iteration: 7, residual: 2.5e-4, fraction: 0.5 });
    vi.advanceTimersByTime(milliseconds);
    display.dispose();
    vi.advanceTimersByTime(10_000);
    return writes;
  }

  test("is absent from a quick run", () => {
    expect([...written({ isTTY: true }, 300), ...written({}, 2000)]).toEqual([]);
  });

  test("is one line on a terminal, which fits and is erased", () => {
    const line = "pcg [##########----------]  50%  step 7  residual 2.5e-4  0.4 s";
    expect(written({ isTTY: true }, 400)).toEqual([`\r${line}\x1b[K`, "\r\x1b[K"]);
    expect(written({ isTTY: true, columns: 11 }, 400)[0]).toBe("\rpcg [#####\x1b[K");
  });

  test("announces at once a phase that blocks the timer", () => {
    expect(written({}, 0, "diagonalize")).toEqual(["diagonalizing a long axis  0.0 s\n"]);
  });

  test("is a few plain lines in a log", () => {
    const lines = written({}, 600_000);
    expect(lines.length).toBeGreaterThan(10);
    expect(lines.length).toBeLessThan(30);
    for (const line of lines) expect(line).toMatch(/^pcg [ -~]+ s\n$/);
  });
});
