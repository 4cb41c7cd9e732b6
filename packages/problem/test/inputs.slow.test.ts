import { describe, expect, test } from "vitest";
import { npy } from "../../io/test/npy-support.js";
import { cOrder, from, levels, line, plane, RANGES, steps, well } from "./inputs-support.js";
import { resultOf } from "./support.js";

describe("a potential from a file", () => {
  test("works with coarse, accuracy and mixed precision", async () => {
    // Two oscillators with the squared frequencies 3/2 ± √½, whose minimum is −2/7.
    const exact = Math.sqrt(1.5 + Math.SQRT1_2) + Math.sqrt(1.5 - Math.SQRT1_2) - 2 / 7;
    const [contents, potential] = [{ v: npy(cOrder, [15, 9]) }, { file: "v", axes: RANGES }];
    const [plain] = await levels({ ...plane, potential }, contents);
    expect((await levels({ ...plane, potential, coarse: [{ degree: 4 }] }, contents))[0]).toBeCloseTo(plain, 10);
    expect((await levels({ ...plane, potential }, contents, { precision: "mixed" }))[0]).toBeCloseTo(plain, 10);
    const axes = { x: { range: [-7, 7] }, y: { range: [-6, 6] } };
    expect((await levels({ ...plane, axes, potential, accuracy: 1e-5 }, contents))[0]).toBeCloseTo(exact, 5);
  });

  test("has its narrow well found by accuracy, and a grid that misses it gets a warning", async () => {
    const contents = { "v.csv": line(steps(-7, 7, 7001), (x) => -400 * Math.exp(-(((x - 1.23) / 0.02) ** 2))) };
    const open = { ...well, axes: { x: { range: [-7, 7] } }, accuracy: 1e-5 };
    const [expected] = await levels({ ...open, potential: "-400*exp(-((x - 1.23)/0.02)^2)" }, {});
    expect((await levels(open, contents))[0] / expected).toBeCloseTo(1, 5);
    expect((await resultOf(well, from(contents))).warnings[0]).toMatch(/misses a peak or a well/);
  });
});
