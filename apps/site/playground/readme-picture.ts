// Prints the picture of the README: npx tsx apps/site/playground/readme-picture.ts > docs/quantum-dots.svg
import { fieldMap, levelDiagram } from "@sem/io";
import { parseProblem, runProblem } from "@sem/problem";
import { slice } from "@sem/schrodinger";
import { wasm } from "@sem/wasm";
import { PRESETS } from "./presets.js";

const [LEVELS_WIDTH, MAP_WIDTH, PLOT, POINTS] = [240, 360, 240, 72];
const RANGE = [-5, 5] as const;
/** States that have no partner of equal energy, so that rounding cannot turn them. */
const STATES: readonly number[] = [0, 3];

const backend = await wasm({ threads: 1 });
const { result, grid, fields } = await runProblem(backend, parseProblem(PRESETS[0].text));
if (!result.converged) throw new Error(result.reason);
const levels = result.eigenvalues ?? [];

const panels = [levelDiagram({ title: "Three quantum dots", levels, width: LEVELS_WIDTH, height: PLOT })];
for (const state of STATES) {
  const range = { x: RANGE, y: RANGE };
  const { values } = await slice(grid, fields[state], { axes: ["x", "y"], points: POINTS, range });
  const [x, y] = ["x", "y"].map((label) => ({ label, range: RANGE }));
  const title = `State ${state}, E = ${levels[state].toFixed(4).replace("-", "−")}`;
  panels.push(fieldMap({ title, x, y, shape: [POINTS, POINTS], values, colours: "diverging", width: MAP_WIDTH }));
}
backend.dispose();

const [width, height] = [LEVELS_WIDTH + STATES.length * MAP_WIDTH, PLOT + 84];
console.log(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" role="img">
<title>The levels and two states of three coupled quantum dots</title><rect width="100%" height="100%" fill="#fff"/>
${panels.map((panel, k) => `<g transform="translate(${k && LEVELS_WIDTH + (k - 1) * MAP_WIDTH})">${panel}</g>`).join("\n")}
</svg>`);
