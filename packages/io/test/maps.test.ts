import { expect, test } from "vitest";
import { fieldMap, levelDiagram, lineChart, toRgba } from "../src/index.js";

const axes = { title: "T", x: { label: "x", range: [-2, 2] }, y: { label: "y", range: [-2, 2] } };
const sample = (n, f) =>
  Array.from({ length: n * n }, (_, k) => f(-2 + (4 * Math.floor(k / n)) / (n - 1), -2 + (4 * (k % n)) / (n - 1)));
const pixel = (pixels, k) => [...pixels.slice(4 * k, 4 * k + 4)];

test("x runs to the right and y upward; positive is red, zero pale, and NaN transparent", () => {
  const pixels = toRgba({ shape: [3, 2], values: [-1, 0, 0, NaN, 0, 1], colours: "diverging" });
  // ColorBrewer's RdBu ends in #67001f and #053061.
  expect(pixel(pixels, 2)).toEqual([0x67, 0x00, 0x1f, 255]);
  expect(pixel(pixels, 3)).toEqual([0x05, 0x30, 0x61, 255]);
  expect(Math.min(...pixel(pixels, 0))).toBeGreaterThan(230);
  expect(pixel(pixels, 1)[3]).toBe(0);
});

test("the phase map closes, and brightness darkens it", () => {
  const raster = { shape: [2, 2], values: [Math.PI - 1e-9, 1, -Math.PI, 1 + 4 * Math.PI], colours: "cyclic" };
  const pixels = toRgba(raster);
  expect(pixel(pixels, 0)).toEqual(pixel(pixels, 1));
  expect(pixel(pixels, 2)).toEqual(pixel(pixels, 3));
  expect(pixel(pixels, 0)).not.toEqual(pixel(pixels, 2));
  expect(pixel(toRgba(raster, [0, 1, 1, 1]), 2)).toEqual([0, 0, 0, 255]);
});

test("the contour of a cone is a circle at its place", () => {
  const values = sample(41, (x, y) => -Math.hypot(x - 1, y - 0.5));
  const svg = fieldMap({ ...axes, shape: [41, 41], values, image: "a.png", lines: { values, levels: [-0.8] } });
  const [left, top, side] = svg
    .match(/<svg x="(.*?)" y="(.*?)" width="(.*?)"/)
    .slice(1)
    .map(Number);
  const steps = svg
    .match(/d="([^"]*)" fill="none"/)[1]
    .match(/-?\d*\.?\d+/g)
    .map(Number);
  expect(steps.length).toBeGreaterThan(40);
  for (let [k, x, y] = [0, 0, 0]; k < steps.length; k += 2) {
    [x, y] = [x + steps[k], y + steps[k + 1]];
    expect(Math.hypot(-2 + (4 * (x - left)) / side - 1, 2 - (4 * (y - top)) / side - 0.5)).toBeCloseTo(0.8, 2);
  }
});

test.each([0, 5, NaN])("a map of the constant %d has finite positions", (value) => {
  expect(fieldMap({ ...axes, shape: [2, 2], values: Array(4).fill(value) })).not.toMatch(/NaN|Infinity/);
});

test("equal levels stand side by side, at heights in proportion", () => {
  const svg = levelDiagram({ title: "T", levels: [1, 2, 2, 4] });
  const bars = [...svg.matchAll(/<line x1="(.*?)" x2="(.*?)" y1="(.*?)"/g)].map((match) => match.slice(1).map(Number));
  expect(bars[1][2]).toBe(bars[2][2]);
  expect(bars[1][1]).toBeLessThan(bars[2][0]);
  expect((bars[0][2] - bars[3][2]) / (bars[0][2] - bars[1][2])).toBeCloseTo(3, 2);
  expect(levelDiagram({ title: "T", levels: [0] })).not.toMatch(/NaN|Infinity/);
});

test("labels and URLs stay text", () => {
  const text = '"><b>';
  const map = { ...axes, title: text, x: { ...axes.x, label: text }, shape: [2, 2], values: [0, 1, 2, 3] };
  expect(fieldMap({ ...map, image: text }) + levelDiagram({ title: text, levels: [1] })).not.toContain("<b>");
});

test("bad input names its key", () => {
  const map = { ...axes, shape: [2, 2], values: [0, 1, 2, 3] };
  expect(() => fieldMap({ ...map, values: [1] })).toThrow("values: has 1 values; give 2×2.");
  expect(() => fieldMap({ ...map, limits: [1, 1] })).toThrow(/^limits/);
  expect(() => fieldMap({ ...map, colours: "jet" })).toThrow(/^colours/);
  expect(() => fieldMap({ ...map, width: 10 })).toThrow(/^width/);
  expect(() => levelDiagram({ title: "", levels: [2, 1] })).toThrow(/^levels/);
  expect(() => lineChart({ ...axes, curves: [{ name: "", y: [1, 2] }], backdrop: [1] })).toThrow(/^backdrop/);
});
