import { axis, resultOf } from "./support.js";

export const steps = (low, high, count) =>
  Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));
export const line = (xs, f) => `x,V\n${xs.map((x) => `${x},${f(x)}`).join("\n")}`;
export const from = (contents) => ({ files: (path) => contents[path] && new Blob([contents[path]]) });
export const levels = async (problem, contents, options = {}) =>
  (await resultOf(problem, { ...from(contents), ...options })).eigenvalues;

export const X = steps(-7, 7, 15);
export const Y = steps(-8, 8, 9);
export const coupled = (x, y) => x * x + 2 * y * y + x * y + x;
export const plane = { task: "eigenstates", axes: { x: axis(6, 8, 3), y: axis(5, 8, 3) } };
export const cOrder = X.flatMap((x) => Y.map((y) => coupled(x, y)));
export const yFirst = Y.flatMap((y) => X.map((x) => coupled(x, y)));
export const RANGES = { x: [-7, 7], y: [-8, 8] };
export const well = { task: "eigenstates", axes: { x: axis(7, 14, 6) }, potential: { file: "v.csv" } };
