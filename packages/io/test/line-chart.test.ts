import { expect, test } from "vitest";
import { lineChart } from "../src/index.js";

const chart = (curves, more) => lineChart({ title: "T", x: { label: "x" }, y: { label: "y" }, curves, ...more });
const line = (svg) => svg.match(/d="([^"]*)" fill="none"/)[1];

test("a power law is straight on logarithmic axes, whose ticks are decades", () => {
  const log = { label: "", log: true };
  const svg = chart([{ name: "a", x: [1e-3, 1e-2, 1], y: [1e-6, 1e-4, 1] }], { x: log, y: log });
  const [x0, y0, x1, y1, x2, y2] = line(svg)
    .match(/[\d.]+/g)
    .map(Number);
  expect((y1 - y0) / (x1 - x0)).toBeCloseTo((y2 - y0) / (x2 - x0), 2);
  expect(svg).toContain(">10⁻⁴<");
});

test("values that cannot be drawn leave a gap", () => {
  const svg = chart([{ name: "a", y: [1, 2, 0, 3, NaN, 4, 5] }], { y: { label: "", log: true } });
  expect(line(svg).replace(/[^ML]/g, "")).toBe("MLMML");
});

test.each([[[]], [[0]], [[5, 5]], [[1e-300, 2e-300]], [[1, 1 + 1e-12]]])("the values %j give finite positions", (y) => {
  expect(chart([{ name: "a", y }])).not.toMatch(/NaN|Infinity/);
});

test("names stay text", () => {
  const name = '</text><script>alert("&")</script>\u0000';
  const svg = chart(
    [
      { name, y: [1] },
      { name, y: [2] },
    ],
    { title: name, x: { label: name } },
  );
  expect(svg).not.toContain("<script");
  expect(svg).not.toContain("\u0000");
  expect(svg).toContain("&lt;script&gt;alert(&quot;&amp;&quot;)");
});
